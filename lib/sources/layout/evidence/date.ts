import { looksLikeDate, looksLikeNumber, shareOf } from "../../fields/cell-kinds";
import { numericDateIn, parseDate } from "../../fields/dates";
import type { Column } from "../column";
import { NAME_ALONE, usualPoints, type Candidate, type Surroundings } from "./candidate";

export const DAY = 86_400_000;

/** A post's own date is the finest one, and varies the most. */
export function asDate(candidate: Candidate, { all }: Surroundings): number {
  const { column, name, distance } = candidate;
  const usual = usualPoints(candidate, "date", 1);
  if (name.has("person", "other", "collected")) return 0;
  const isNamed = usual > 0 || (name.has("date", "time", "made", "changed") && !name.has("id", "fact"));
  if (!(isNamed ? column.share(isDate) >= 0.5 : column.mostly(looksLikeDate))) {
    return (usual || name.suggests("date")) && !column.mostly(isClockOnly) ? NAME_ALONE + usual / 10 : 0;
  }
  const isFine = column.share(hasClock) > 0.5;
  if (candidate.isShared() && (isFine || name.has("post", "item"))) return 0;
  const named =
    3 + usual + (name.has("made") ? 0.3 : 0) + (name.has("comment") ? 0.3 : 0) - (name.has("unknown") ? 0.4 : 0);
  const doubts = (name.has("changed", "reply") ? 2 : 0) + (wasCollected(candidate, all) ? 2.5 : 0) + distance / 4;
  const variety = Math.log(column.distinctCount) / Math.log(column.cells.length + 1);
  const fineness = isFine || all.some((other) => isClock(other.column)) ? 1.2 : 0;
  return Math.max(1, (isNamed ? named : 1) + fineness + variety + column.filledShare - doubts);
}

/** Whether it has few days, and they follow the many days of another date of the post. */
function wasCollected({ column, name }: Candidate, all: Candidate[]): boolean {
  const daysOf = ({ cells }: Column): number[] => cells.map((cell) => Math.floor(timeIn(cell) / DAY));
  const isEarlier = (other: Candidate): boolean => {
    if (other.column === column || !other.name.has("date", "time", "made")) return false;
    if (!other.name.hasOnly("date", "time", "made", "post", "comment") || other.isShared()) return false;
    const [own, others] = [daysOf(column), daysOf(other.column)];
    return (
      new Set(others).size > 2 * new Set(own).size && shareOf([...own.keys()], (row) => own[row] >= others[row]) > 0.9
    );
  };
  return all.some((other) => !(name.has("made") && other.name.has("post")) && isEarlier(other));
}

export function timeIn(cell: string): number {
  return parseDate(cell, numericDateIn(cell)?.orders[0]);
}

/** A time whose zone is unknown still counts, so that it is reported and not passed over. */
function isDate(value: string): boolean {
  return !Number.isNaN(timeIn(value)) || numericDateIn(value) !== undefined || /\d{4}.*\d:\d\d/.test(value);
}

export function hasClock(date: string): boolean {
  return looksLikeNumber(date) ? timeIn(date) % DAY !== 0 : /\d:\d/.test(date) && !/[T ]00:00(:00|$)/.test(date);
}

function isClockOnly(value: string): boolean {
  return !isDate(value) && /^[\d:. apm]+$/i.test(value);
}

export function isClock(column: Column): boolean {
  const isNamed = column.words.has("time") && column.words.hasOnly("time", "made", "post", "comment");
  return isNamed && column.mostly((value) => /^\d\d?:\d\d/.test(value));
}
