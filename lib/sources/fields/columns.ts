// One rule gives roles to the columns of a table and to the fields of JSON: a name proposes, and the values confirm.
import { looksLikeDate, looksLikeNumber } from "./cell-kinds";
import type { Column } from "./column";
import { numericDateIn, parseDate } from "./dates";
import { ROLES, type Role } from "./draft";
import { findLabel } from "./label-column";
import { isAboutOther, plainName, rankNames } from "./names";
import { findText } from "./text-column";
import { offsetOf } from "./zones";

/** Besides the roles, the columns that complete the text and the date. */
export const PARTS = ["title", "clock", "zone", ...ROLES] as const;
export type Part = (typeof PARTS)[number];
/** Null stands for a role that is settled as having no column. */
export type Layout = Partial<Record<Part, Column | null>>;

export interface LayoutSearch {
  /** Roles that the user or the format has settled. */
  given: Layout;
  /** Whether columns of unknown names may be ids, dates and authors. JSON has too many such fields. */
  byContent: boolean;
  /** Receives what the user should know of the choice. */
  notes: string[];
}

/** What a spreadsheet makes of a long id: its last digits are gone, and many posts share the rest. */
export const ROUNDED_ID = /^\d([.,]\d+)?e\+?\d+$/i;

export function findLayout(columns: Column[], { given, byContent, notes }: LayoutSearch): Layout {
  const layout = { ...given };
  const free = (): Column[] => columns.filter((column) => !Object.values(layout).includes(column));
  if (layout.text === undefined) Object.assign(layout, findText(free()));
  const { text } = layout;
  if (!text) return layout;
  // In JSON, the id and date of some other object are not the post's.
  const beside = (): Column[] => free().filter(({ parent }) => parent === text.parent);
  const named = (role: Role, among = beside()): Column[] => {
    const keys = among.map(({ key }) => key);
    return rankNames(keys, role).map((position) => among[position]);
  };
  const unnamed = (passes: (value: string) => boolean): Column[] =>
    byContent ? beside().filter((column) => column.mostly(passes)) : [];
  const isHeaderless = columns.every(({ name }) => name === "");
  function assign(part: Part, find: () => Column | null | undefined): void {
    if (layout[part] === undefined) layout[part] = find();
  }

  assign("id", () => {
    const outer =
      text.parent === ""
        ? []
        : named(
            "id",
            free().filter(({ parent }) => parent === ""),
          );
    const proposed = [...named("id"), ...outer];
    return proposed.length > 0 ? (confirmId(proposed, beside(), text, notes) ?? null) : undefined;
  });
  assign("date", () => {
    const proposed = named("date").filter((column) => !column.mostly(isClockOnly));
    return proposed.find((column) => column.share(isDate) >= 0.5) ?? unnamed(looksLikeDate).at(0) ?? proposed.at(0);
  });
  assign("author", () => firstFilled(named("author")) ?? unnamed((value) => /^@[\w.]+$/.test(value)).at(0));
  assign("lang", () => firstFilled(named("lang")));
  assign("label", () => {
    const guesses = byContent && (isHeaderless || columns.length === 2);
    return findLabel(free(), { guesses, width: columns.length, dated: Boolean(layout.date), notes });
  });
  assign("id", () =>
    unnamed((value) => (isHeaderless ? /^\d+(\.0)?$/ : /^\d{15,}(\.0)?$/).test(value))
      .filter((column) => column.distinctShare > 0.8)
      .sort((one, other) => other.values[0].length - one.values[0].length)
      .at(0),
  );
  return { ...layout, ...(layout.date && findClockAndZone(layout.date, beside(), notes)) };
}

/** The parts of a date as one spelling. A zone in brackets counts only if the time has none that is known. */
export function joinDate(date: string, clock: string, zone: string): string {
  return date === "" ? "" : `${date}${clock && ` ${clock}`}${zone && ` [${zone}]`}`;
}

export function describeLayout(layout: Layout, ignored: readonly string[] = []): string {
  const parts: Partial<Record<Role, Part[]>> = { text: ["title", "text"], date: ["date", "clock", "zone"] };
  const columnsOf = (role: Role): string[] =>
    (parts[role] ?? [role]).flatMap((part) => layout[part]?.description ?? []);
  return ROLES.filter((role) => layout[role] && !ignored.includes(role))
    .map((role) => `${role} in ${columnsOf(role).join(" and ")}`)
    .join(", ");
}

/** Ids differ: different texts do not share one, as the comments on a post share its id. */
function confirmId(proposed: Column[], others: Column[], text: Column, notes: string[]): Column | undefined {
  const isComment = proposed.some(({ key }) => /comment/i.test(key));
  const ordered = proposed.toSorted((one, other) =>
    isComment ? +/post/i.test(one.key) - +/post/i.test(other.key) : 0,
  );
  const score = (column: Column): number =>
    column.share((value) => ROUNDED_ID.test(value)) > 0 ? 0.9 : column.determines(text);
  const found = ordered.find((column) => score(column) > 0.98) ?? ordered.find((column) => score(column) >= 0.9);
  if (found || ordered.every(({ values }) => values.length === 0)) return found ?? ordered[0];
  const isOwnId = (column: Column): boolean =>
    /\bc?id$/.test(plainName(column.key)) && !isAboutOther(column.key) && score(column) === 1;
  const other = others.find(isOwnId);
  if (!other) notes.push(`different posts share values of ${ordered[0].description}, so they were given new ids`);
  return other;
}

function firstFilled(columns: Column[]): Column | undefined {
  return columns.find(({ values }) => values.length > 0) ?? columns.at(0);
}

function isClockOnly(value: string): boolean {
  return !isDate(value) && /^[\d:. apm]+$/i.test(value);
}

/** A time whose zone is unknown still counts, so that it is reported and not passed over. */
function isDate(value: string): boolean {
  return !Number.isNaN(parseDate(value)) || numericDateIn(value) !== undefined || /\d{4}.*\d:\d\d/.test(value);
}

function findClockAndZone(date: Column, others: Column[], notes: string[]): Layout {
  const under = (name: RegExp): Column | undefined =>
    others.find(({ key, values }) => name.test(plainName(key)) && values.length > 0);
  const time = date.values.some((value) => value.includes(":") || looksLikeNumber(value))
    ? undefined
    : under(/^(time|hora|heure|uhrzeit)$/);
  const clock = time?.mostly((value) => /^\d\d?:\d\d/.test(value)) ? time : undefined;
  const zone = under(/^(time ?zone|tz|zone|tz offset|zona horaria)$/);
  if (!zone || zone.mostly((value) => !Number.isNaN(offsetOf(value.toLowerCase(), 0)))) return { clock, zone };
  notes.push(`the zones in ${zone.description} are not known, so times with no zone of their own were taken as UTC`);
  return { clock };
}
