// What the labelling server and its page say to each other.

export interface LabellingPost {
  key: string;
  text: string;
  author: string | null;
  createdAt: number | null;
}

export interface LabellingState {
  file: string;
  savedTo: string;
  classes: { name: string; count: number }[];
  skipped: number;
  remaining: number;
  /** True when the file holds more posts than have been loaded. */
  moreInFile: boolean;
  leastConfidentFirst: boolean;
  draw: "random" | "least-confident" | "in-order";
  /** What the labels are worth, and what more would gain, in sentences. */
  gain: string;
  /** While the model is still going through the file, how many posts it has scored. */
  scored: number | null;
  current: LabellingPost | null;
  /** The latest decisions, newest first. A null label is a skip. */
  recent: (LabellingPost & { label: string | null })[];
}
