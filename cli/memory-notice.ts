import { totalmem } from "node:os";
import type { Corpus } from "../lib/features/corpus";
import { matrixBytes, MAX_WORKING_BYTES } from "../lib/features/rows";
import { counted } from "../lib/format/numbers";
import { DEFAULT_KIND, settle } from "../lib/models/train";
import { withPreset } from "../lib/models/presets";
import type { TrainOptions } from "../lib/models/train-options";

/** No smaller corpus comes near a laptop's memory. */
const MIN_ROWS = 200_000;
const NOTABLE_BYTES = 2e9;
const PROGRAM_BYTES = 200e6;
/** The posts, their order and splits, and their share of the model. */
const BYTES_PER_ROW = 130;

/** What training will need, where that is much or more than there is. It is told before the minutes of fitting begin. */
export function memoryNotice(corpus: Corpus, options: TrainOptions, limit: number = memoryLimit()): string | undefined {
  const given = { kind: DEFAULT_KIND, ...withPreset(options) } satisfies TrainOptions;
  if (corpus.rowCount < MIN_ROWS || given.kind === "lexicon" || given.kind === "encoder") return undefined;
  const settings = settle(corpus, given, {});
  const readsRows = given.kind === "lsh" ? settings.rank !== "jaccard" : settings.solver === "adagrad";
  const matrix = Math.min(matrixBytes(corpus, settings), readsRows ? MAX_WORKING_BYTES : Infinity);
  // Numbering the columns takes a second array as large as the matrix.
  const needed = PROGRAM_BYTES + BYTES_PER_ROW * corpus.rowCount + corpus.store.texts.bytes.length + 2 * matrix;
  if (needed < Math.min(NOTABLE_BYTES, limit)) return undefined;
  const need = `Training on ${counted(corpus.rowCount, "post")} needs about ${gigabytes(needed)} of memory`;
  return needed < limit
    ? `${need}.`
    : `${need}, and there is ${gigabytes(limit)}. If it runs out, train on a part of them.`;
}

/** The machine's memory, or a container's limit. */
function memoryLimit(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

function gigabytes(bytes: number): string {
  return `${(bytes / 1e9).toFixed(1)} GB`;
}
