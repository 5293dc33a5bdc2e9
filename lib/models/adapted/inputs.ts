import { withRoom } from "../../arrays/growing";
import { combine, mix } from "../../arrays/mix";
import { SectionReader, type Sections } from "../../arrays/sections";
import type { SparseVector } from "../../features/sparse";
import { Vocabulary } from "../../features/vocabulary";
import type { Reading } from "../model";

const SECTIONS = { idf: "adapted.idf", means: "adapted.means", factors: "adapted.factors" };
const NO_TOKENS = new Int32Array(0);

// Saved models depend on these two, so they must never change.
/** Keeps a base that is certain from overruling every label. */
const MIN_CHANCE = 1e-3;
/** How long each part of a row is. A longer part is held back less by the penalty, and so learns sooner. */
const PART_LENGTHS = { terms: 2.5, vector: 0.7, bias: 0.8 };

/** What `HeadInputs` needs to know of the labelled posts: their commonest terms, and the spread of their vectors. */
export function fitInputs(readings: readonly Reading[], maxTerms: number): Sections {
  const postCounts = new Map<number, number>();
  for (const { tokenIds = NO_TOKENS } of readings) {
    const terms = new Int32Array(2 * tokenIds.length);
    for (const term of new Set(terms.subarray(0, writeTerms(tokenIds, terms)))) {
      postCounts.set(term, (postCounts.get(term) ?? 0) + 1);
    }
  }
  const kept = [...postCounts].sort(([, one], [, other]) => other - one).slice(0, maxTerms);
  const idfOf = (count: number): number => 1 + Math.log((readings.length + 1) / (count + 1));
  const idf = Float32Array.from([...kept.map(([, count]) => count), 0], idfOf);
  const vocabulary = Vocabulary.of(Int32Array.from(kept, ([term]) => term));
  return { ...vocabulary.sections(), [SECTIONS.idf]: idf, ...standardisation(readings) };
}

/** Each token, and each pair of neighbours. Gives their number. */
function writeTerms(tokenIds: Int32Array, terms: Int32Array): number {
  let count = 0;
  for (let at = 0; at < tokenIds.length; at++) {
    terms[count++] = mix(tokenIds[at]);
    if (at > 0) terms[count++] = combine(mix(tokenIds[at - 1]) ^ 1, tokenIds[at]);
  }
  return count;
}

function standardisation(readings: readonly Reading[]): Sections {
  const vectors = readings.flatMap(({ vector }) => (vector === undefined ? [] : [vector]));
  const meanOf = (valueOf: (vector: Float32Array) => number): number =>
    vectors.reduce((sum, vector) => sum + valueOf(vector), 0) / vectors.length;
  const means = Float32Array.from(vectors.at(0) ?? [], (_, at) => meanOf((vector) => vector[at]));
  const variances = means.map((mean, at) => meanOf((vector) => (vector[at] - mean) ** 2));
  const total = variances.reduce((sum, variance) => sum + variance, 0);
  // A number that happens not to vary among a few posts must not be magnified, so each variance is drawn to their mean.
  const factors = variances.map((variance) => (total > 0 ? Math.sqrt(2 / (variance * means.length + total)) : 0));
  return { [SECTIONS.means]: means, [SECTIONS.factors]: factors };
}

/** Turns what the base says of a post into the head's inputs: TF-IDF of terms, the vector, the scores, and a 1. */
export class HeadInputs {
  readonly columnCount: number;
  /** Whether the last post had a term that some labelled post has. */
  hasKnownTerm = false;
  private readonly vocabulary: Vocabulary;
  /** For each term, and last for a term that no labelled post has. */
  private readonly idf: Float32Array;
  private readonly means: Float32Array;
  private readonly factors: Float32Array;
  private readonly baseLabelOf: number[];
  private readonly row: SparseVector = { size: 0, columns: new Int32Array(256), values: new Float32Array(256) };

  constructor(
    sections: SectionReader,
    labels: readonly string[],
    private readonly baseLabels: readonly string[],
  ) {
    this.vocabulary = Vocabulary.read(sections);
    this.idf = sections.get(SECTIONS.idf, "f32", this.vocabulary.size + 1);
    this.means = sections.get(SECTIONS.means, "f32");
    this.factors = sections.get(SECTIONS.factors, "f32", this.means.length);
    this.baseLabelOf = labels.map((label) => baseLabels.indexOf(label));
    this.columnCount = this.vocabulary.size + this.means.length + baseLabels.length + 1;
  }

  /** The base's log-odds for each label, against equal chances. A label that it lacks gets 0. */
  writePrior({ verdict: { scores } }: Reading, logits: Float64Array): void {
    for (let label = 0; label < logits.length; label++) {
      const own = this.baseLabelOf[label];
      logits[label] = own < 0 ? 0 : Math.log((scores[own] + MIN_CHANCE) * scores.length);
    }
  }

  /** The next call overwrites the row. A term that comes twice has two entries. */
  rowOf({ verdict: { scores }, vector, tokenIds = NO_TOKENS }: Reading): SparseVector {
    const { row, means, factors } = this;
    const room = 2 * tokenIds.length + means.length + scores.length + 1;
    row.columns = withRoom(row.columns, room);
    row.values = withRoom(row.values, room);
    const { columns, values } = row;
    let size = this.writeKnownTerms(tokenIds);
    this.hasKnownTerm = size > 0;
    let column = this.vocabulary.size;
    for (let at = 0; at < means.length; at++) {
      columns[size] = column++;
      values[size++] = vector === undefined ? 0 : PART_LENGTHS.vector * (vector[at] - means[at]) * factors[at];
    }
    for (let label = 0; label < this.baseLabels.length; label++) {
      columns[size] = column++;
      values[size++] = scores[label] - 1 / scores.length;
    }
    columns[size] = column;
    values[size] = PART_LENGTHS.bias;
    row.size = size + 1;
    return row;
  }

  private writeKnownTerms(tokenIds: Int32Array): number {
    const { idf, vocabulary } = this;
    const { columns, values } = this.row;
    const termCount = writeTerms(tokenIds, columns);
    let [size, squares] = [0, 0];
    for (let at = 0; at < termCount; at++) {
      const column = vocabulary.columnOf(columns[at]);
      // Unknown terms count in the length, or one known word would speak for a whole post.
      const value = idf[column < 0 ? vocabulary.size : column];
      squares += value * value;
      if (column < 0) continue;
      columns[size] = column;
      values[size++] = value;
    }
    const scale = PART_LENGTHS.terms / Math.sqrt(squares);
    for (let at = 0; at < size; at++) values[at] *= scale;
    return size;
  }
}
