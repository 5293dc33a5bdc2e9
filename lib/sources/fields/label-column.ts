import { InputError } from "../../errors";
import { looksLikeJson, looksLikeLabel, looksLikeNumber } from "./cell-kinds";
import { Column } from "./column";
import { isWholeNumber, labelKey, leaningOf, sentimentNamed, unwrapLabel } from "./labels";
import { isAboutOther, rankOf } from "./names";

/** Names from `target` on, such as `category`, often head topics. */
const FIRST_WEAK_RANK = rankOf("target", "label");

export interface LabelSearch {
  /** Whether small numbers and repeated names may be labels under no known name. Elsewhere they are counts and topics. */
  guesses: boolean;
  /** How many columns there are, those with other roles included. */
  width: number;
  /** Whether the posts have dates, as a service's export does. */
  dated: boolean;
  notes: string[];
}

export function findLabel(free: Column[], search: LabelSearch): Column | undefined {
  const columns = free.map(({ position, name, cells, parent }) => {
    return new Column(position, name, cells.map(unwrapLabel), parent);
  });
  const found = candidates(columns, search);
  const rival = found.find((column) => !agree(column, found[0]));
  if (rival === undefined || found.length === 1) return free.find(({ position }) => position === found.at(0)?.position);
  throw new InputError(
    `${found[0].description} and ${rival.description} could each be the label. ` +
      "Choose with --label-column, or give --label-column none.",
  );
}

/** Whether two columns say the same, as `label` and `label_text` may. */
function agree(one: Column, other: Column): boolean {
  const clashes = (cell: string, row: number): boolean =>
    new Set([cell, other.cells[row]].flatMap((label) => sentimentNamed(label) ?? [])).size > 1;
  return one.determines(other) === 1 && other.determines(one) === 1 && !one.cells.some(clashes);
}

/** The columns that do best, and equally well. */
function candidates(columns: Column[], { guesses, width, dated, notes }: LabelSearch): Column[] {
  const rank = ({ key, parent }: Column): number => (isAboutOther(parent) ? -1 : rankOf(key, "label"));
  const isWeak = (column: Column): boolean => rank(column) >= FIRST_WEAK_RANK && column.key !== "choices";
  const named = columns
    .filter((column) => rank(column) >= 0 && couldBeLabels(column) && !(column.parent !== "" && isWeak(column)))
    .sort((one, other) => rank(one) - rank(other));
  const filled = named.filter(({ values }) => values.length > 0);
  const sentiments = columns.filter((column) => holdsSentiments(column) && !isAboutOther(column.name));
  const [best] = filled;
  if (best && !(isWeak(best) && sentiments.length > 0 && !best.mostly(looksLikeLabel) && !holdsSentiments(best))) {
    const equals = filled.filter((column) => rank(column) === rank(best));
    const sure = equals.filter((column) => holdsSentiments(column) || column.mostly(looksLikeLabel));
    return sure.length > 0 ? sure : equals;
  }
  if (sentiments.length > 0 || named.length > 0 || !guesses)
    return sentiments.length > 0 ? sentiments : named.slice(0, 1);

  const numbers = columns.filter((column) => column.mostly(looksLikeLabel) && !countsRows(column, width > 2));
  // An export's counts of likes and replies stand side by side.
  const counts = columns.filter(
    (column) => column.mostly((value) => /^\d{1,6}$/.test(value)) && !countsRows(column, true),
  );
  const isCount = ({ position }: Column): boolean => counts.some((other) => Math.abs(other.position - position) === 1);
  const labels = numbers.filter((column) => !(dated && isCount(column)));
  if (labels.length < numbers.length) notes.push("columns of small numbers were taken as counts; see --label-column");
  return numbers.length > 0 || width > 3 ? labels : columns.filter(holdsClassNames).slice(0, 1);
}

/** Labels repeat, and are neither scores nor JSON. */
function couldBeLabels(column: Column): boolean {
  const isScore = (value: string): boolean => looksLikeNumber(value) && !isWholeNumber(labelKey(value));
  const allDiffer = column.values.length >= 20 && column.distinctShare > 0.9;
  return column.share((value) => isScore(value) || looksLikeJson(value)) < 0.2 && !allDiffer;
}

/** Sentiment words, or a few phrases that lean both ways, such as "Positive emotion" and "Negative emotion". */
function holdsSentiments(column: Column): boolean {
  if (column.share((value) => sentimentNamed(value) !== undefined) >= 0.5) return true;
  const classes = [...new Set(column.values)];
  const leanings = classes.length > 10 ? [] : classes.flatMap((value) => leaningOf(value) ?? []);
  return new Set(leanings).size >= 2 && leanings.length * 2 >= classes.length;
}

/** 1, 2, 3… are row numbers. So is 0, 1, 2, where another column could be the label. */
function countsRows({ values }: Column, othersExist: boolean): boolean {
  const counts = values.every((value, index) => Number(value) === Number(values[0]) + index);
  return counts && (values.length > 3 || (othersExist && values.length > 1 && Number(values[0]) === 1));
}

function holdsClassNames({ values, distinctCount: classes }: Column): boolean {
  const isName = (value: string): boolean => /^[\p{L}_][\p{L}_ -]{0,29}$/u.test(value);
  return classes > 1 && classes <= 30 && classes * 2 <= values.length && values.every(isName);
}
