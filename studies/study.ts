import type { Datasets } from "./corpora/datasets";
import type { Steps } from "./measuring/steps";
import type { Block } from "./report/blocks";
import type { Sizes } from "./sizes";

/** What every study is given. */
export interface StudyContext {
  seed: number;
  sizes: Sizes;
  datasets: Datasets;
  steps: Steps;
  /** The sizes of consumer group that `scaling` tries, rising. */
  members: number[];
  /** A command's flags, where it offers those of the cluster. */
  flags: object;
  say(line: string): void;
}

export interface Findings {
  /** The main result in a sentence or two, for the report's abstract. */
  summary: string;
  blocks: Block[];
}

export interface Study {
  title: string;
  /** Throws an `InputError` for data that does not suit it, and is `skipped` on a machine that does not. */
  run(context: StudyContext): Promise<Findings | { skipped: string }>;
}
