import type { Alert } from "../../schemas/records";
import type { Dataset } from "./analysis/dataset";
import type { Watch } from "./watch";
import type { Window } from "./windows";

/** What `undertone trends` finds in files. */
export interface TrendsReport {
  /** The files' names. */
  title: string;
  /** `all` comes first. */
  watches: Watch[];
  /** The length of each window, in milliseconds. */
  windowMs: number;
  /** Those that have posts, by watch and then oldest first. Empty when no post has a date. */
  windows: Window[];
  /** Oldest first. */
  alerts: Alert[];
  /** By watch and label, posts without a date included. */
  totals: Record<string, Record<string, number>>;
  /** Sentences that the reader needs, such as how many posts have no date. */
  notes: string[];
  /** Whether the user chose the window, so that charts open with it. */
  isWindowChosen: boolean;
  dataset: Dataset;
}
