import { setImmediate as nextTurn } from "node:timers/promises";
import { SectionReader } from "../../arrays/sections";
import { InputError } from "../../errors";
import { MAX_LABELS } from "../../features/corpus";
import { UNCALIBRATED } from "../calibration";
import { encodeModel } from "../file/encode";
import { inputOf } from "../input";
import type { Model } from "../model";
import type { OnProgress, TrainReport } from "../train";
import { ADAPTED, BASE, heldOutSections, textKeyOf } from "./file";
import { fitHead, openHead, type Example, type HeadLabels } from "./head";

const POSTS_PER_BATCH = 256;
/** With this many, a fit on half is nearly as good as one on all, and two folds do. */
const MANY_POSTS = 5000;
/** Every post's reading is kept in memory. */
export const MAX_POSTS = 50_000;

export interface LabelledText {
  text: string;
  label: string;
}

export interface AdaptOptions {
  signal?: AbortSignal;
  onProgress?: OnProgress;
}

export interface AdaptReport extends Pick<TrainReport, "kind" | "trainedOn" | "classes"> {
  /** The id of the model that was adapted. */
  base: string;
  /** Each post is scored by a fit that left it out. */
  validation: { count: number; accuracy: number; baseAccuracy: number };
}

export interface Adapted {
  /** The model's file, which holds the base's. */
  bytes: Uint8Array;
  report: AdaptReport;
}

type KeyedExample = Example & { key: number };

/** `base` is the open model of `baseBytes`. The order of the posts leaves no trace, and copies count once. */
export async function adapt(
  base: Model,
  baseBytes: Uint8Array,
  labelled: readonly LabelledText[],
  options: AdaptOptions = {},
): Promise<Adapted> {
  const posts = distinct(labelled);
  const labels = labelsFor(posts, base.labels);
  const examples: KeyedExample[] = [];
  for (let start = 0; start < posts.length; start += POSTS_PER_BATCH) {
    const batch = posts.slice(start, start + POSTS_PER_BATCH);
    const readings = await base.readMany(batch.map(inputOf), options.signal);
    examples.push(...batch.map(({ key, label }, at) => ({ key, label, reading: readings[at] })));
    options.onProgress?.((0.5 * examples.length) / posts.length, "reading");
  }
  const names = { labels, baseLabels: base.labels };
  const heldOut = await heldOutAnswers(examples, names, options);
  const sections = { ...fitHead(examples, names), ...heldOutSections(heldOut, labels), [BASE]: baseBytes };
  const facts = { kind: ADAPTED, trainedOn: posts.length } as const;
  const shareOf = (isRight: (example: KeyedExample) => boolean): number =>
    examples.filter(isRight).length / posts.length;
  const validation = {
    count: posts.length,
    accuracy: shareOf(({ key, label }) => heldOut.get(key) === label),
    baseAccuracy: shareOf(({ reading, label }) => reading.verdict.label === label),
  };
  const classes = labels.map((label) => ({ label, count: posts.filter((post) => post.label === label).length }));
  options.onProgress?.(1, "done");
  return {
    bytes: encodeModel({ ...facts, labels, calibration: UNCALIBRATED }, sections),
    report: { ...facts, classes, base: base.id, validation },
  };
}

/** In the order of their texts' keys, which looks shuffled. */
function distinct(labelled: readonly LabelledText[]): (LabelledText & { key: number })[] {
  const posts = labelled
    .filter(({ text }) => text.trim() !== "")
    .map(({ text, label }) => ({ text, label, key: textKeyOf(text) }))
    .sort((one, other) => one.key - other.key || Number(one.label > other.label) - Number(one.label < other.label))
    .filter((post, at, all) => at === 0 || post.key !== all[at - 1].key || post.label !== all[at - 1].label);
  if (posts.length === 0) throw new InputError("There are no labelled posts to learn from.");
  if (posts.length <= MAX_POSTS) return posts;
  throw new InputError(`A model is adapted to at most ${MAX_POSTS} posts. Give fewer, or train a model of their own.`);
}

/** The base's labels stay, since a few posts may lack one by chance, unless the posts have wholly other labels. */
function labelsFor(posts: readonly LabelledText[], baseLabels: readonly string[]): string[] {
  const own = [...new Set(posts.map(({ label }) => label))];
  const added = own.filter((label) => !baseLabels.includes(label));
  const labels = own.length > 1 && added.length === own.length ? own : [...baseLabels, ...added];
  if (added.length <= Math.max(posts.length / 2, 10) && labels.length <= MAX_LABELS) return labels.sort();
  throw new InputError(`${posts.length} posts have ${own.length} different labels. Is the right column the label?`);
}

/** For each text's key, the answer of a head that was fitted without it. */
export async function heldOutAnswers(
  examples: KeyedExample[],
  names: HeadLabels,
  { signal, onProgress }: AdaptOptions = {},
): Promise<Map<number, string>> {
  const foldCount = examples.length < MANY_POSTS ? 5 : 2;
  const answers = new Map<number, string>();
  for (let fold = 0; fold < foldCount; fold++) {
    const isHeld = ({ key }: KeyedExample): boolean => key % foldCount === fold;
    const head = openHead(
      new SectionReader(
        fitHead(
          examples.filter((example) => !isHeld(example)),
          names,
        ),
      ),
      names,
    );
    for (const { key, reading } of examples.filter(isHeld)) answers.set(key, head(reading).label);
    onProgress?.(0.5 + (0.5 * (fold + 1)) / (foldCount + 1), "fitting");
    // Lets signals and timers through between fits.
    await nextTurn();
    signal?.throwIfAborted();
  }
  return answers;
}
