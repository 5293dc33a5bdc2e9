import { InputError } from "../../errors";
import type { Attributes } from "../../post";

/** A post as its source spells it, before its label and date are interpreted. An absent field is "". */
export interface Draft {
  id: string;
  text: string;
  label: string;
  date: string;
  author: string;
  lang: string;
  source: string;
  attributes?: Attributes;
}

export const ROLES = ["text", "label", "id", "date", "author", "lang"] as const;
export type Role = (typeof ROLES)[number];

/** Besides the roles, the columns that complete the text and the date. */
export const PARTS = ["title", "clock", "zone", ...ROLES] as const;
export type Part = (typeof PARTS)[number];

/** The columns that the user named, by header or by number from 1. */
export type ChosenColumns = Partial<Record<Role, string>>;

/** The name to choose for a column that should not be read. */
export const NO_COLUMN = "none";

/** How an error introduces the name of a column that `--keep` or `--by` asks for. */
export const KEPT = "one column asked for is";

/** A fault in one row or record, which does not keep the others from being read. */
export class UnreadableError extends InputError {}

/** The values of the columns to keep, each under the name that the user gave. An empty one is left out. */
export function attributesOf(names: readonly string[], valueOf: (position: number) => string): Attributes {
  return Object.fromEntries(
    names.map((name, position) => [name, valueOf(position)]).filter(([, text]) => text !== ""),
  ) as Attributes;
}

/** A title and its body as one text. */
export function withTitle(title: string, body: string): string {
  if (title === "" || body.trimStart().startsWith(title)) return body;
  return /^\s*(\[removed\]|\[deleted\]|nan|NaN|NA|)\s*$/.test(body) ? title : `${title}\n\n${body}`;
}

/** The parts of a date as one spelling. A typed column of days has midnight where the clock belongs. */
export function joinDate(date: string, clock: string, zone: string): string {
  if (date === "") return "";
  return `${clock ? `${date.replace(/[T ]00:00(:00[.0]*)?Z?$/, "")} ${clock}` : date}${zone && ` [${zone}]`}`;
}

/** How spreadsheets, R and pandas spell a missing value. */
export function isMissing(value: string): boolean {
  return value === "" || (value.length <= 4 && /^(#?n\/a|na|nan|nat|null|\\n|-)$/i.test(value));
}
