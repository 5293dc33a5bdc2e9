import { createHash } from "node:crypto";
import { SectionReader } from "../../lib/arrays/sections";
import type { Evaluation } from "../../lib/evaluation/evaluation";
import { Tally } from "../../lib/evaluation/tally";
import { featuresAt, type Corpus } from "../../lib/features/corpus";
import { evaluateOnCorpus } from "../../lib/models/evaluate-corpus";
import { scoreFold, scoreGrid, type Entry } from "../../lib/models/grid-search";
import { kindNamed } from "../../lib/models/kinds";
import { loadModel } from "../../lib/models/load";
import { LshIndex } from "../../lib/models/lsh/lsh-index";
import { withPreset } from "../../lib/models/presets";
import type { Split } from "../../lib/models/split";
import { DEFAULT_KIND, settle, trainModel } from "../../lib/models/train";
import type { TrainOptions } from "../../lib/models/train-options";
import { fitterOf } from "../../lib/models/validation";
import { cutDown } from "../corpora/draw";
import type { StudyContext } from "../study";

export const DEFAULT_NAME = "Undertone's default";
const WARM_UP_POSTS = 500;
const SIGNED_POSTS = 2;
const SIGNATURE_VALUES = 5;

/** Times are CPU seconds. They and the size are means over the splits. */
export interface Measurement {
  trainingSeconds: number;
  secondsPerQuery: number;
  bytes: number;
  /** One for each k, of the held-out posts of all splits together. */
  evaluations: Evaluation[];
  /** The same for the second test set, where there is one. */
  second?: Evaluation[];
  /** From an `lsh` model: how the signatures of the first held-out posts begin. */
  signatures?: { tokens: string; values: number[] }[];
}

interface Trial {
  splits: Split[];
  options: TrainOptions;
  /** All are answered from one search. */
  ks?: number[];
  second?: Corpus;
  /** Tells a repeat from the first measurement, which would otherwise stand in for it. */
  repeat?: number;
}

/** One plain fit on each split, with nothing tuned. */
export function measure({ steps, seed }: StudyContext, title: string, trial: Trial): Promise<Measurement> {
  const { splits, ks, second } = trial;
  const given = withPreset({ ...trial.options, seed, ...(ks && { k: ks[0] }) });
  const options = { ...given, kind: given.kind ?? DEFAULT_KIND };
  const inputs = [
    "measure",
    options,
    ks,
    splits.map(splitKey),
    second && corpusKey(second),
    ...(trial.repeat ? [trial.repeat] : []),
  ];
  return steps.run(title, inputs, async (onProgress) => {
    const kind = kindNamed(options.kind);
    const { labels } = splits[0].training;
    const [entries, secondEntries] = [entriesOf(labels, ks), entriesOf(labels, ks)];
    const result: Measurement = { trainingSeconds: 0, secondsPerQuery: 0, bytes: 0, evaluations: [] };
    await steps.once(`warm ${JSON.stringify(options)}`, () => warmUp(splits[0], options));
    for (const [place, { training, heldOut }] of splits.entries()) {
      const report = (half: number) => (fraction: number) =>
        onProgress((place + (half + fraction) / 2) / splits.length);
      const settings = settle(training, options, {});
      const sinceFitting = startClock();
      const sections = await fitterOf(kind, training)(settings, report(0));
      result.trainingSeconds += sinceFitting() / splits.length;
      result.bytes += Object.values(sections).reduce((sum, section) => sum + section.byteLength, 0) / splits.length;
      const scorer = kind.open({ labels, settings, sections: new SectionReader(sections) });
      const sinceScoring = startClock();
      scoreFold(scorer, labels, heldOut, entries, report(1));
      result.secondsPerQuery += sinceScoring() / heldOut.rowCount / splits.length;
      if (second) scoreFold(scorer, labels, second, secondEntries, () => undefined);
      if (scorer instanceof LshIndex) result.signatures = signaturesOf(scorer, heldOut);
    }
    const pooled = (all: Entry[]): Evaluation[] => all.map((entry) => entry.pooled.report());
    return { ...result, evaluations: pooled(entries), second: second && pooled(secondEntries) };
  });
}

/** Otherwise the first model of a kind would be charged for compiling its code. */
async function warmUp({ training, heldOut }: Split, options: TrainOptions): Promise<void> {
  const few = { training: cutDown(training, WARM_UP_POSTS, 0), heldOut: cutDown(heldOut, WARM_UP_POSTS / 10, 0) };
  await scoreGrid([few], options, {});
}

/** What `undertone train` gives with no options but `options`, its tuning included. */
export function measureDefault(
  { steps, seed }: StudyContext,
  split: Split & { name: string },
  second?: Corpus,
  options?: TrainOptions,
): Promise<Measurement> {
  const inputs = ["default", splitKey(split), second && corpusKey(second), ...(options ? [options] : [])];
  return steps.run(`${split.name}, ${DEFAULT_NAME}`, inputs, async (onProgress) => {
    const sinceTraining = startClock();
    const { bytes } = await trainModel(split.training, { ...options, seed }, onProgress);
    const trainingSeconds = sinceTraining();
    const model = loadModel(bytes);
    const sinceScoring = startClock();
    const evaluations = [evaluateOnCorpus(model, split.heldOut)];
    const secondsPerQuery = sinceScoring() / split.heldOut.rowCount;
    const costs = { trainingSeconds, secondsPerQuery, bytes: bytes.length };
    return { ...costs, evaluations, second: second && [evaluateOnCorpus(model, second)] };
  });
}

/** A digest of all in a corpus's rows that a model can see. */
export function corpusKey(corpus: Corpus): string {
  const hash = createHash("sha256").update(JSON.stringify(corpus.labels)).update(corpus.labelOf).update(corpus.textKey);
  const shapes = new Int32Array(corpus.rowCount).map((_, row) => {
    const { kinds, surface } = featuresAt(corpus, row);
    const fold = (sum: number, value: number): number => (Math.imul(sum, 257) + value) | 0;
    return surface.reduce(fold, kinds.reduce(fold, 0));
  });
  return hash.update(shapes).digest("hex");
}

function splitKey({ training, heldOut }: Split): string[] {
  return [corpusKey(training), corpusKey(heldOut)];
}

function entriesOf(labels: string[], ks?: number[]): Entry[] {
  return (ks ?? [undefined]).map((k) => ({ options: { k }, pooled: new Tally(labels), folds: [] }));
}

function signaturesOf(index: LshIndex, corpus: Corpus): Measurement["signatures"] {
  return Array.from({ length: Math.min(SIGNED_POSTS, corpus.rowCount) }, (_, row) => {
    const features = featuresAt(corpus, row);
    return { tokens: features.tokens, values: [...(index.signature(features) ?? [])].slice(0, SIGNATURE_VALUES) };
  });
}

/**
 * CPU time, which other work on the machine disturbs less than it does the clock's. It is capped by the clock's, because it
 * also counts the garbage collector's threads, which work through every data set that the run holds.
 */
function startClock(): () => number {
  const [start, startedAt] = [process.cpuUsage(), performance.now()];
  return () => {
    const { user, system } = process.cpuUsage(start);
    return Math.min((user + system) / 1e6, (performance.now() - startedAt) / 1000);
  };
}
