// Each file here says how well a column suits one role, in points: some for its name's words, and some for its values.
// With none, it cannot have the role.
import type { Column } from "../column";
import type { Role } from "../../fields/draft";
import type { Name } from "../../fields/names";

/** A column, as seen from the text. */
export interface Candidate {
  column: Column;
  /** Its key, and the objects around it that do not hold the text: `user.name` beside `text`. */
  name: Name;
  /** How many objects it lies outside the text's own. */
  distance: number;
  /** Whether it repeats in step with the id or title of something that many texts share, such as their video. */
  isShared(): boolean;
}

export interface Surroundings {
  text: Column;
  /** Every column but the text, those with other roles included. */
  all: Candidate[];
  isHeaderless: boolean;
  /** Whether small numbers may be labels under any name, as in a table with no header or with two columns. */
  guessesLabels: boolean;
}

/** For a usual name over values that do not bear it out. Later rows may, or else they will be reported. */
export const NAME_ALONE = 0.5;

/** The points of a usual name, less a little for each that comes before it, or 0 for another name. */
export function usualPoints({ name }: Candidate, role: Role, most: number): number {
  const rank = name.usualRank(role);
  return rank < 0 ? 0 : most - rank / 100;
}
