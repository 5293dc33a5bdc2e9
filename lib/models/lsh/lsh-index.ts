import { FeatureBag } from "../../features/feature-bag";
import type { Features } from "../../features/features";
import { featuresOf } from "../../features/featurize";
import { Vectorizer } from "../../features/vectorizer";
import { NEIGHBOURS_SHOWN, openKeptTexts } from "../kept-texts";
import type { Scorer, StoredModel } from "../kind";
import type { Explanation } from "../model";
import { Ballot } from "./ballot";
import { Buckets } from "./buckets";
import { bandKey, MinHasher, weightOf } from "./minhash";
import type { LshSettings } from "./settings";

export interface Neighbour {
  /** A row of the training corpus. */
  row: number;
  label: string;
  /** What ranked it: exact Jaccard similarity, or the share of bands in which it collided. */
  similarity: number;
}

export class LshIndex implements Scorer {
  readonly vectorizer: Vectorizer;
  private readonly inverseWeights: Int32Array;
  private readonly settings: LshSettings;
  private readonly labels: readonly string[];
  private readonly labelOf: Uint16Array;
  private readonly ballot: Ballot;
  private readonly hasher: MinHasher;
  private readonly buckets: Buckets;
  private readonly sets?: { rowStart: Int32Array; columns: Int32Array; inQuery: Uint8Array };
  private readonly textOf?: (row: number) => string;
  private readonly minima: Int32Array;
  private readonly keys: Int32Array;
  /** How many collisions the last post had. */
  private collisionCount = 0;
  private readonly candidates = new FeatureBag();

  constructor({ labels, settings, sections }: StoredModel) {
    this.settings = settings as LshSettings;
    const { bands, rows, seed, rank, keepTexts } = this.settings;
    this.labels = labels;
    this.vectorizer = new Vectorizer(settings, sections);
    const { columnCount } = this.vectorizer;
    this.inverseWeights = sections.get("lsh.handicaps", "i32", columnCount);
    this.labelOf = sections.indexes("lsh.labels", "u16", labels.length);
    const classWeights = sections.get("lsh.classWeights", "f64", labels.length);
    this.ballot = new Ballot(this.labelOf, classWeights, bands);
    this.hasher = new MinHasher(this.inverseWeights, bands * rows, seed);
    this.buckets = new Buckets(sections, bands, this.labelOf.length);
    this.minima = new Int32Array(bands * rows);
    this.keys = new Int32Array(bands);
    if (keepTexts) this.textOf = openKeptTexts(sections, this.labelOf.length);
    if (rank === "jaccard") {
      const columns = sections.indexes("lsh.columns", "i32", columnCount);
      const rowStart = sections.offsets("lsh.rowStart", columns.length, this.labelOf.length);
      this.sets = { rowStart, columns, inQuery: new Uint8Array(columnCount) };
    }
  }

  /** Each column's weight. */
  get weights(): Float32Array {
    return Float32Array.from(this.inverseWeights, weightOf);
  }

  /** The post's `bands × rows` MinHash values. Null when it has no known feature. */
  signature(features: Features): Int32Array | null {
    const { columns, size } = this.vectorizer.vectorize(features);
    if (size === 0) return null;
    this.hasher.sign(columns, 0, size, 0, this.minima);
    return this.minima.slice();
  }

  /** The best `count` of the rows that collide with the post, nearest first. */
  nearest(features: Features, count: number): Neighbour[] {
    this.search(features);
    const { ids, amounts, size } = this.sets === undefined ? this.gatherCandidates() : this.candidates;
    const scale = this.sets === undefined ? this.settings.bands : 1;
    return Array.from(ids.subarray(0, size), (row, at) => ({
      row,
      label: this.labels[this.labelOf[row]],
      similarity: amounts[at] / scale,
    }))
      .sort((a, b) => b.similarity - a.similarity || a.row - b.row)
      .slice(0, count);
  }

  score(features: Features, scores: Float64Array): boolean {
    this.search(features);
    return this.vote(this.settings.k, scores);
  }

  vote(k: number, scores: Float64Array): boolean {
    if (this.collisionCount === 0) return false;
    if (this.sets === undefined) this.ballot.byCollisionCount(k, scores);
    else this.ballot.byMajority(this.candidates, k, scores);
    return true;
  }

  /** Caps hide some collisions, so the best voters' texts are read again for their exact weighted Jaccard similarity. */
  neighbours(features: Features): Explanation["neighbours"] {
    const { textOf } = this;
    if (textOf === undefined) return undefined;
    const query = this.columnsOf(features);
    return this.nearest(features, 10 * NEIGHBOURS_SHOWN)
      .map(({ row, label, similarity }) => {
        const text = textOf(row);
        const exact = this.sets ? similarity : this.weightedJaccard(query, this.columnsOf(featuresOf(text)));
        return { text, label, similarity: Number(exact.toFixed(4)) };
      })
      .filter(({ similarity }) => similarity > 0)
      .sort((a, b) => b.similarity - a.similarity)
      .slice(0, NEIGHBOURS_SHOWN);
  }

  /** Finds what collides with the post, and readies it for a vote. */
  private search(features: Features): void {
    const { keys, minima } = this;
    const { columns, size } = this.vectorizer.vectorize(features);
    this.collisionCount = 0;
    if (size > 0) {
      this.hasher.sign(columns, 0, size, 0, minima);
      for (let band = 0; band < keys.length; band++) keys[band] = bandKey(minima, band, this.settings.rows);
      this.collisionCount = this.buckets.collect(keys);
    }
    if (this.sets === undefined) this.ballot.countCollisions(this.buckets.found, this.collisionCount);
    else this.rankByJaccard(columns.subarray(0, size), this.sets);
  }

  /** The rows that collided with the last post, and how often. */
  private gatherCandidates(): FeatureBag {
    this.candidates.clear();
    this.candidates.addEach(this.buckets.found, this.collisionCount);
    return this.candidates;
  }

  private rankByJaccard(query: Int32Array, { rowStart, columns, inQuery }: NonNullable<LshIndex["sets"]>): void {
    const { ids, amounts, size } = this.gatherCandidates();
    const querySize = query.length + this.vectorizer.unknownCount;
    for (const column of query) inQuery[column] = 1;
    for (let candidate = 0; candidate < size; candidate++) {
      const start = rowStart[ids[candidate]];
      const end = rowStart[ids[candidate] + 1];
      let shared = 0;
      for (let at = start; at < end; at++) shared += inQuery[columns[at]];
      amounts[candidate] = shared / (querySize + end - start - shared);
    }
    for (const column of query) inQuery[column] = 0;
  }

  private columnsOf(features: Features): Set<number> {
    const { columns, size } = this.vectorizer.vectorize(features);
    return new Set(columns.subarray(0, size));
  }

  private weightedJaccard(first: Set<number>, second: Set<number>): number {
    let [shared, all] = [0, 0];
    for (const column of new Set([...first, ...second])) {
      all += weightOf(this.inverseWeights[column]);
      if (first.has(column) && second.has(column)) shared += weightOf(this.inverseWeights[column]);
    }
    return shared / all;
  }
}
