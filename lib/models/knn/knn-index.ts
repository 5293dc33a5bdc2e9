import { withRoom } from "../../arrays/growing";
import { SURFACE_SIZE, type Features } from "../../features/features";
import { Vectorizer } from "../../features/vectorizer";
import { NEIGHBOURS_SHOWN, openKeptTexts } from "../kept-texts";
import type { Scorer, SettingsWith, StoredModel } from "../kind";
import type { Explanation } from "../model";
import { featureWeight, indexedRecipe } from "./weights";

export type KnnSettings = SettingsWith<"k" | "minWeight" | "keepTexts">;

/** What the nearest post adds to its vote: too little to change a majority, enough to settle a tie. */
const CASTING_VOTE = 1e-3;

export class KnnIndex implements Scorer {
  private readonly settings: KnnSettings;
  private readonly labels: readonly string[];
  private readonly vectorizer: Vectorizer;
  private readonly counts: Float32Array;
  private readonly labelOf: Uint16Array;
  /** The inverted index: column c is in the `rows` from `columnStart[c]` up to `columnStart[c + 1]`. */
  private readonly columnStart: Int32Array;
  private readonly rows: Int32Array;
  private readonly weights: Float32Array;
  private readonly surface: Uint8Array;
  private readonly surfaceUnits: Float64Array;
  /** By row: the sum of its squared weights, and its dot product with the post being searched for. */
  private readonly squares: Float64Array;
  private readonly products: Float64Array;
  private readonly textOf?: (row: number) => string;
  /** The rows that share a feature with the last post, their squared distances, and those distances in order. */
  private matches = new Int32Array(256);
  private distances = new Float32Array(256);
  private ranked = new Float32Array(256);
  private matchCount = 0;

  constructor({ labels, settings, sections }: StoredModel) {
    this.settings = settings as KnnSettings;
    this.labels = labels;
    this.vectorizer = new Vectorizer(indexedRecipe(settings), sections);
    this.counts = sections.get("knn.counts", "f32", this.vectorizer.columnCount);
    this.labelOf = sections.indexes("knn.labels", "u16", labels.length);
    const rowCount = this.labelOf.length;
    this.rows = sections.indexes("knn.rows", "i32", rowCount);
    this.columnStart = sections.offsets("knn.columnStart", this.rows.length, this.counts.length);
    this.weights = sections.get("knn.weights", "f32", this.rows.length);
    this.surface = sections.get("knn.surface", "u8", rowCount * SURFACE_SIZE);
    this.surfaceUnits = sections.get("knn.surfaceUnits", "f64", SURFACE_SIZE);
    if (this.settings.keepTexts) this.textOf = openKeptTexts(sections, rowCount);
    this.products = new Float64Array(rowCount);
    this.squares = new Float64Array(rowCount);
    for (let at = 0; at < this.rows.length; at++) this.squares[this.rows[at]] += this.weights[at] * this.weights[at];
  }

  score(features: Features, scores: Float64Array): boolean {
    this.search(features);
    return this.vote(this.settings.k, scores);
  }

  /** One vote each. Rows that tie for the last places share them, so the order in which they were found has no say. */
  vote(k: number, scores: Float64Array): boolean {
    const { matches, distances, ranked, matchCount, labelOf } = this;
    if (matchCount === 0) return false;
    const voters = Math.min(k, matchCount);
    const cutoff = ranked[voters - 1];
    let [nearer, tied] = [0, 0];
    for (let at = 0; at < matchCount && ranked[at] <= cutoff; at++) {
      if (ranked[at] < cutoff) nearer++;
      else tied++;
    }
    for (let at = 0; at < matchCount; at++) {
      if (distances[at] <= cutoff)
        scores[labelOf[matches[at]]] += distances[at] < cutoff ? 1 : (voters - nearer) / tied;
      if (distances[at] === ranked[0]) scores[labelOf[matches[at]]] += CASTING_VOTE / matchCount;
    }
    return true;
  }

  /** The `count` rows at the least Euclidean distance, nearest first, of those that share a feature with the post. */
  nearest(features: Features, count: number): { row: number; distance: number }[] {
    this.search(features);
    return Array.from(this.matches.subarray(0, this.matchCount))
      .map((row, at) => ({ row, distance: Math.sqrt(this.distances[at]) }))
      .sort((a, b) => a.distance - b.distance || a.row - b.row)
      .slice(0, count);
  }

  neighbours(features: Features): Explanation["neighbours"] {
    const { textOf } = this;
    if (textOf === undefined) return undefined;
    return this.nearest(features, NEIGHBOURS_SHOWN).map(({ row, distance }) => ({
      text: textOf(row),
      label: this.labels[this.labelOf[row]],
      similarity: Number((1 / (1 + distance)).toFixed(4)),
    }));
  }

  /** Measures each match by |post|² + |row|² − 2 post·row, so that only shared features are visited. */
  private search(features: Features): void {
    const postSquares = this.findMatches(features);
    const { matches, matchCount, products, squares, surface, surfaceUnits } = this;
    const postSurface = features.surface;
    const distances = (this.distances = withRoom(this.distances, matchCount));
    for (let at = 0; at < matchCount; at++) {
      const row = matches[at];
      let distance = Math.max(postSquares + squares[row] - 2 * products[row], 0);
      for (let count = 0; count < SURFACE_SIZE; count++) {
        const gap = (postSurface[count] - surface[row * SURFACE_SIZE + count]) * surfaceUnits[count];
        distance += gap * gap;
      }
      distances[at] = distance;
      products[row] = 0;
    }
    this.ranked = withRoom(this.ranked, matchCount);
    this.ranked.set(distances.subarray(0, matchCount));
    this.ranked.subarray(0, matchCount).sort();
  }

  /** Fills `matches` and their `products`, and gives the sum of the post's squared weights. */
  private findMatches(features: Features): number {
    const { columns, values, size } = this.vectorizer.vectorize(features);
    const { columnStart, rows, weights, products } = this;
    let postSquares = 0;
    let matchCount = 0;
    for (let at = 0; at < size; at++) {
      const weight = Math.fround(featureWeight(values[at], this.counts[columns[at]], this.settings.minWeight));
      if (weight === 0) continue;
      postSquares += weight * weight;
      const [start, end] = [columnStart[columns[at]], columnStart[columns[at] + 1]];
      const matches = (this.matches = withRoom(this.matches, matchCount + end - start));
      for (let entry = start; entry < end; entry++) {
        if (products[rows[entry]] === 0) matches[matchCount++] = rows[entry];
        products[rows[entry]] += weight * weights[entry];
      }
    }
    this.matchCount = matchCount;
    return postSquares;
  }
}
