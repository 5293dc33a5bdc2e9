import { FeatureBag } from "../../features/feature-bag";
import type { Features } from "../../features/features";
import { featuresOf } from "../../features/featurize";
import type { SparseVector } from "../../features/sparse";
import { Vectorizer } from "../../features/vectorizer";
import { NEIGHBOURS_SHOWN, openKeptTexts } from "../kept-texts";
import type { Scorer, StoredModel } from "../kind";
import type { Explanation } from "../model";
import { Ballot } from "./ballot";
import { BucketCounts } from "./bucket-counts";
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

/** A post finds few buckets that are not full, so below this share of `bands × cap`, k seldom seats every candidate. */
const MIN_SEATED = 0.95;
/** With more, adding up every class's count costs as much as reading the rows. */
const MAX_COUNTED_CLASSES = 8;

export class LshIndex implements Scorer {
  readonly vectorizer: Vectorizer;
  private readonly inverseWeights: Int32Array;
  private readonly settings: LshSettings;
  private readonly labels: readonly string[];
  private readonly labelOf: Uint16Array;
  private readonly ballot: Ballot;
  private readonly hasher: MinHasher;
  private readonly buckets: Buckets;
  private readonly bucketCounts?: BucketCounts;
  private readonly sets?: { rowStart: Int32Array; columns: Int32Array; inQuery: Uint8Array };
  private readonly textOf?: (row: number) => string;
  private readonly minima: Int32Array;
  private readonly keys: Int32Array;
  private readonly totals: Int32Array;
  /** The last post's columns, in a vector that the next post reuses. */
  private query?: SparseVector;
  /** How many collisions the last post had, once its rows are collected. */
  private collisionCount?: number;
  private readonly candidates = new FeatureBag();

  constructor({ labels, settings, sections }: StoredModel) {
    this.settings = settings as LshSettings;
    const { bands, rows, cap, k, seed, rank, keepTexts } = this.settings;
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
    this.totals = new Int32Array(labels.length);
    if (rank !== "jaccard" && cap > 0 && k >= MIN_SEATED * bands * cap && labels.length <= MAX_COUNTED_CLASSES) {
      this.bucketCounts = new BucketCounts(this.buckets, this.labelOf, labels.length);
    }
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
    this.sign(features);
    this.collectRows();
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
    this.sign(features);
    return this.vote(this.settings.k, scores);
  }

  vote(k: number, scores: Float64Array): boolean {
    if (this.bucketCounts !== undefined && this.query?.size) {
      const { totals } = this;
      this.bucketCounts.sum(this.keys, totals);
      let collisions = 0;
      for (let label = 0; label < totals.length; label++) collisions += totals[label];
      if (collisions === 0) return false;
      if (collisions <= k) {
        this.ballot.byTotals(totals, scores);
        return true;
      }
    }
    this.collectRows();
    if (!this.collisionCount) return false;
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

  /** Makes this the last post, and works out its key in each band. */
  private sign(features: Features): void {
    const { keys, minima } = this;
    const { columns, size } = (this.query = this.vectorizer.vectorize(features));
    this.collisionCount = undefined;
    if (size === 0) return;
    this.hasher.sign(columns, 0, size, 0, minima);
    for (let band = 0; band < keys.length; band++) keys[band] = bandKey(minima, band, this.settings.rows);
  }

  /** Finds the rows that collide with the last post, and readies them for a vote. */
  private collectRows(): void {
    if (this.collisionCount !== undefined || this.query === undefined) return;
    const { columns, size } = this.query;
    this.collisionCount = size === 0 ? 0 : this.buckets.collect(this.keys);
    if (this.sets === undefined) this.ballot.countCollisions(this.buckets.found, this.collisionCount);
    else this.rankByJaccard(columns.subarray(0, size), this.sets);
  }

  /** The rows that collided with the last post, and how often. */
  private gatherCandidates(): FeatureBag {
    this.candidates.clear();
    this.candidates.addEach(this.buckets.found, this.collisionCount ?? 0);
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
