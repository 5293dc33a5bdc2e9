import { InputError } from "../../errors";

/** A post as its source spells it, before its label and date are interpreted. An absent field is "". */
export interface Draft {
  id: string;
  text: string;
  label: string;
  date: string;
  author: string;
  lang: string;
  source: string;
}

export const ROLES = ["text", "label", "id", "date", "author", "lang"] as const;
export type Role = (typeof ROLES)[number];

/** The columns that the user named, by header or by number from 1. */
export type ChosenColumns = Partial<Record<Role, string>>;

/** The name to choose for a column that should not be read. */
export const NO_COLUMN = "none";

/** A fault in one row or record, which does not keep the others from being read. */
export class UnreadableError extends InputError {}

/** How spreadsheets, R and pandas spell a missing value. */
export function isMissing(value: string): boolean {
  return value === "" || (value.length <= 4 && /^(#?n\/a|na|nan|nat|null|\\n|-)$/i.test(value));
}
