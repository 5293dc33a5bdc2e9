import { looksLikeDate, looksLikeJson, looksLikeLabel, looksLikeNumber } from "../../fields/cell-kinds";
import { isWholeNumber, labelKey, leaningOf, sentimentNamed, unwrapLabel } from "../../fields/labels";
import { rankOf } from "../../fields/names";
import { Column } from "../column";
import { NAME_ALONE, type Candidate, type Surroundings } from "./candidate";

/** Labels repeat, and are neither scores nor JSON. Names from `target` on, such as `category`, often head topics. */
export function asLabel({ column: written, name }: Candidate, { all, guessesLabels }: Surroundings): number {
  const isAnnotation = /^(annotations?|completions)\b/.test(written.name);
  if (name.has("person") || (name.has("other") && !isAnnotation)) return 0;
  const column = labelsIn(written);
  // The sentiments of a review's aspects differ, and none is the whole review's.
  if (column.parent !== "" && !isAnnotation && column.share((value) => /.\+./.test(value)) > 0.05) return 0;
  const rank = rankOf(column.key, "label");
  const isWeak = rank >= rankOf("target", "label") && column.key !== "choices";
  const isScore = (value: string): boolean => looksLikeNumber(value) && !isWholeNumber(labelKey(value));
  const allDiffer = column.values.length >= 20 && column.distinctShare > 0.9;
  const hasSentiments = !allDiffer && holdsSentiments(column);
  if (
    rank >= 0 &&
    !(isWeak && column.parent !== "") &&
    !allDiffer &&
    column.share((value) => isScore(value) || looksLikeJson(value)) < 0.2
  ) {
    if (column.values.length === 0) return NAME_ALONE - rank / 100;
    const isSure = hasSentiments || column.mostly(looksLikeLabel);
    return (isWeak && !isSure ? 2 : 6) - rank / 100 + (isSure ? 0.005 : 0);
  }
  if (hasSentiments) return 3;
  // Under other names, small numbers and repeated words are counts and topics.
  if (!guessesLabels) return 0;
  if (!column.mostly(looksLikeLabel))
    return all.length <= 2 && holdsClassNames(column) ? 1.4 - column.position / 100 : 0;
  return countsRows(column, all.length > 1) || isCount(column, all) ? 0 : 1.5;
}

export function labelsIn({ position, name, cells, parent }: Column): Column {
  return new Column(position, name, cells.map(unwrapLabel), parent);
}

/** In an export, which has dates, the counts of likes and replies stand side by side. */
export function isCount({ position }: Column, all: Candidate[]): boolean {
  const isNeighbour = ({ column }: Candidate): boolean =>
    Math.abs(column.position - position) === 1 &&
    column.mostly((value) => /^\d{1,6}$/.test(value)) &&
    !countsRows(column, true);
  return all.some(isNeighbour) && all.some(({ column }) => column.mostly(looksLikeDate));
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
