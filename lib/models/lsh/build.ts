import { sortByKey } from "../../arrays/ordering";
import type { Sections } from "../../arrays/sections";
import { labelCounts, type Corpus } from "../../features/corpus";
import { matrixRows, MAX_WORKING_BYTES, rowsOf, type Row, type Rows } from "../../features/rows";
import { keptTextSections } from "../kept-texts";
import type { FitInput } from "../kind";
import { classWeightsOf, labelLeans } from "../label-lean";
import { BucketsBuilder } from "./buckets";
import { bandKey, inverseWeightsOf, MinHasher } from "./minhash";
import type { LshSettings } from "./settings";

const SMOOTHING = 5;
/** Even a feature with no lean keeps some say, so that a post of such features still finds neighbours. */
const LEAST_WEIGHT = 0.02;
/** Keys are held for no more than this many bands at a time, which bounds the builder's memory. */
const MAX_BANDS_AT_ONCE = 32;

export function buildIndex({ corpus, settings: given, vectorize, onProgress }: FitInput): Sections {
  const settings = given as LshSettings;
  const { bands, rows, seed, labelPower } = settings;
  const matrix = settings.rank === "jaccard" ? vectorize().matrix : undefined;
  const posts = matrix ? matrixRows(vectorize()) : rowsOf(corpus, settings, vectorize);
  const weights = labelLeans(posts, corpus, SMOOTHING).map((lean) => lean ** labelPower + LEAST_WEIGHT);
  const inverseWeights = inverseWeightsOf(weights);
  const hasher = new MinHasher(inverseWeights, bands * rows, seed);
  const members = rowsByLabel(corpus, posts);
  const buckets = new BucketsBuilder(members, corpus.rowCount, settings);
  const fitting = Math.ceil(MAX_WORKING_BYTES / (Int32Array.BYTES_PER_ELEMENT * members.length));
  const keys = Array.from(
    { length: Math.min(bands, MAX_BANDS_AT_ONCE, fitting) },
    () => new Int32Array(members.length),
  );

  for (let first = 0; first < bands; first += keys.length) {
    const count = Math.min(keys.length, bands - first);
    const signature = new Int32Array(count * rows);
    for (let member = 0; member < members.length; member++) {
      const { columns, start, end } = posts.read(members[member]);
      hasher.sign(columns, start, end, first * rows, signature);
      for (let band = 0; band < count; band++) keys[band][member] = bandKey(signature, band, rows);
      if (member % 65_536 === 0) onProgress((first + (count * member) / members.length) / bands);
    }
    for (let band = 0; band < count; band++) buckets.addBand(keys[band]);
  }
  return {
    ...posts.sections,
    ...buckets.finish(),
    "lsh.handicaps": inverseWeights,
    "lsh.labels": corpus.labelOf,
    "lsh.classWeights": Float64Array.from(classWeightsOf(labelCounts(corpus), settings.classWeights)),
    ...(matrix && { "lsh.rowStart": matrix.rowStart, "lsh.columns": matrix.columns }),
    ...(settings.keepTexts && keptTextSections(corpus)),
  };
}

/** The rows that have a feature, grouped by label. */
function rowsByLabel({ labelOf }: Corpus, posts: Rows): Int32Array {
  return sortByKey(new Int32Array(labelOf)).order.filter((row) => hasFeatures(posts.read(row)));
}

function hasFeatures({ start, end }: Row): boolean {
  return end > start;
}
