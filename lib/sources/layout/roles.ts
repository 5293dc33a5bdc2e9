// One rule gives roles to the columns of every format: names and values give evidence, and the best pairs are taken.
import { InputError } from "../../errors";
import { looksLikeDate, looksLikeLabel, looksLikeNumber, shareOf } from "../fields/cell-kinds";
import { ROLES, type Part, type Role } from "../fields/draft";
import { sentimentNamed } from "../fields/labels";
import { isUsualName, Name, plainName } from "../fields/names";
import { offsetOf } from "../fields/zones";
import type { Column } from "./column";
import { asAuthor } from "./evidence/author";
import type { Candidate } from "./evidence/candidate";
import { asDate, DAY, hasClock, isClock, timeIn } from "./evidence/date";
import { asId } from "./evidence/id";
import { asLabel, isCount, labelsIn } from "./evidence/label";
import { asLanguage } from "./evidence/language";
import { asText, isTitle } from "./evidence/text";

/** Null stands for a role that is settled as having no column. */
export type Layout = Partial<Record<Part, Column | null>>;

const EVIDENCE = { label: asLabel, id: asId, date: asDate, author: asAuthor, lang: asLanguage };
/** Two texts with equal points do equally unless one has this many times the other's characters. */
const CLEAR_LEAD = 1.5;
/** Two dates are close within this many points. */
const CLOSE = 0.1;

/** Completes the roles that the user or the format has `given`. `notes` receives what the user should know. */
export function findLayout(columns: Column[], given: Layout, notes: string[], isTable = false): Layout {
  const layout = { ...given };
  const isFree = (column: Column): boolean => !Object.values(layout).includes(column);
  if (layout.text === undefined) Object.assign(layout, findText(columns.filter(isFree)));
  const { text } = layout;
  if (!text) return layout;
  const all = candidatesAround(text, columns);
  const isHeaderless = columns.every(({ name }) => name === "");
  const around = { text, all, isHeaderless, guessesLabels: isTable && (isHeaderless || columns.length === 2) };
  const claims = (Object.keys(EVIDENCE) as (keyof typeof EVIDENCE)[])
    .filter((role) => layout[role] === undefined)
    .flatMap((role) => all.map((each) => ({ role, column: each.column, points: EVIDENCE[role](each, around) })))
    .filter(({ points }) => points > 0)
    .sort((one, other) => other.points - one.points);
  for (const { role, column, points } of claims) {
    if (layout[role] !== undefined || !isFree(column)) continue;
    layout[role] = column;
    const least = role === "date" ? points - CLOSE : points;
    for (const rival of claims.filter((each) => each.role === role && each.points >= least && isFree(each.column))) {
      if (role === "label" && !labelsAgree(labelsIn(column), labelsIn(rival.column)))
        throw undecided(role, column, rival.column);
      if (role === "date" && datesDiffer(column, rival.column))
        notes.push(`${rival.column.description} could also be the date; see --date-column`);
    }
  }
  const left = all.filter(({ column, distance }) => distance === 0 && isFree(column)).map(({ column }) => column);
  const sharedId =
    layout.id === undefined && left.find(({ key, parent }) => parent === text.parent && isUsualName(key, "id"));
  if (sharedId) notes.push(`different posts share values of ${sharedId.description}, so they were given new ids`);
  if (
    layout.label === undefined &&
    isHeaderless &&
    left.some((each) => each.mostly(looksLikeLabel) && isCount(each, all))
  ) {
    notes.push("columns of small numbers were taken as counts; see --label-column");
  }
  const othersDate = layout.date === undefined && left.find((each) => each.mostly(looksLikeDate));
  if (othersDate)
    notes.push(`the dates in ${othersDate.description} do not seem to be the posts' own; see --date-column`);
  return { ...layout, ...(layout.date && findClockAndZone(layout.date, left, notes)) };
}

export function describeLayout(layout: Layout, ignored: readonly string[] = []): string {
  const parts: Partial<Record<Role, Part[]>> = { text: ["title", "text"], date: ["date", "clock", "zone"] };
  const columnsOf = (role: Role): string[] =>
    (parts[role] ?? [role]).flatMap((part) => layout[part]?.description ?? []);
  return ROLES.filter((role) => layout[role] && !ignored.includes(role))
    .map((role) => `${role} in ${columnsOf(role).join(" and ")}`)
    .join(", ");
}

function undecided(role: Role, one: Column, other: Column): InputError {
  const fix = `Choose with --${role}-column${role === "text" ? "" : `, or give --${role}-column none`}.`;
  return new InputError(`${one.description} and ${other.description} could each be the ${role}. ${fix}`);
}

/** The column of the text, and of a title that goes before it. */
function findText(columns: Column[]): Layout {
  const points = columns.map((column) => asText(column, columns));
  const most = Math.max(...points);
  const best = columns.filter((_, position) => most > 0 && points[position] === most);
  if (best.length === 0) return {};
  // A body that the first rows leave empty may be filled later.
  const body = columns.find((column, position) => points[position] > 0 && isUsualName(column.key, "text"));
  const text = isTitle(best[0]) ? (body ?? best[0]) : longest(best);
  // A title that many rows share, or `post_title` beside `comment_text`, heads something that the text answers.
  const heads = (title: Column): boolean =>
    title.parent === text.parent &&
    title.determines(text) > 0.6 &&
    (/comment|reply/i.test(text.key)
      ? /comment/i.test(title.key)
      : !text.words.suggests("text") || !title.words.has("item"));
  return { text, title: columns.find((column) => !isTitle(text) && isTitle(column) && heads(column)) };
}

/** The column with the most text. A cleaned copy of it is no rival, and of named copies the first is taken. */
function longest(columns: Column[]): Column {
  const sizeOf = ({ values }: Column): number => [...new Set(values)].join(" ").length;
  const originals = columns.filter(({ words }) => !words.has("derived") || columns[0].words.has("derived"));
  const [best, ...rest] = originals.toSorted((one, other) => sizeOf(other) - sizeOf(one));
  const copies = [best, ...rest.filter((column) => isCopy(column, best))];
  const rival = rest.find((column) => !copies.includes(column) && sizeOf(column) * CLEAR_LEAD > sizeOf(best));
  if (rival) throw undecided("text", best, rival);
  return columns.find((column) => copies.includes(column) && column.words.suggests("text")) ?? best;
}

/** Whether most of its words stand in the same row of the original. Their stems are enough. */
function isCopy(column: Column, original: Column): boolean {
  const found = column.cells.flatMap((cell, row) => {
    const source = original.cells[row].slice(0, 2000).toLowerCase();
    const words =
      cell
        .slice(0, 200)
        .toLowerCase()
        .match(/\p{L}{3,}/gu) ?? [];
    return words.map((word) => source.includes(word.slice(0, 4)));
  });
  return found.filter(Boolean).length >= found.length * 0.7;
}

function candidatesAround(text: Column, columns: Column[]): Candidate[] {
  const repeats = (column: Column): boolean => column.values.length > 0 && column.determines(text) <= 0.5;
  const home = text.parent.split(".").filter(Boolean);
  const all = columns
    .filter((column) => column !== text)
    .map((column) => {
      const path = column.parent.split(".").filter(Boolean);
      const common = [...home, undefined].findIndex((key, depth) => key === undefined || key !== path[depth]);
      const name = common === path.length ? column.words : new Name([...path.slice(common), column.key].join("."));
      const isInStep = (thing: Column): boolean =>
        thing !== column &&
        thing.determines(column) > 0.95 &&
        (name.has("post", "item") || column.determines(thing) > 0.8);
      const isShared = (): boolean => repeats(column) && things.some(isInStep);
      return { column, name, distance: home.length - common, isShared };
    });
  const things: Column[] = all
    .filter(
      ({ name, column }) =>
        name.has("id", "title", "link") && !name.has("person", "fact") && column.filledShare > 0.9 && repeats(column),
    )
    .map(({ column }) => column);
  return all;
}

/** Whether two columns say the same, as `label` and `label_text` may. */
function labelsAgree(one: Column, other: Column): boolean {
  const clashes = (cell: string, row: number): boolean =>
    new Set([cell, other.cells[row]].flatMap((label) => sentimentNamed(label) ?? [])).size > 1;
  return (
    one.values.length === 0 || (one.determines(other) === 1 && other.determines(one) === 1 && !one.cells.some(clashes))
  );
}

function datesDiffer(one: Column, other: Column): boolean {
  return (
    shareOf([...one.cells.entries()], ([row, cell]) => Math.abs(timeIn(cell) - timeIn(other.cells[row])) > DAY) > 0.2
  );
}

function findClockAndZone(date: Column, others: Column[], notes: string[]): Layout {
  const clock = date.values.some((value) => hasClock(value) || looksLikeNumber(value))
    ? undefined
    : others.find(isClock);
  const isZone = ({ key, parent, values }: Column): boolean =>
    parent === date.parent &&
    values.length > 0 &&
    /^(time ?zone|tz|zone|(tz|utc) offset|zona horaria)$/.test(plainName(key));
  const zone = others.find(isZone);
  if (!zone || zone.mostly((value) => !Number.isNaN(offsetOf(value.toLowerCase(), 0)))) return { clock, zone };
  notes.push(`the zones in ${zone.description} are not known, so times with no zone of their own were taken as UTC`);
  return { clock };
}
