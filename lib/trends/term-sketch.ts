import { endianness } from "node:os";
import { shareEvidence } from "./statistics";
import { DAY, HOUR, MINUTE } from "./windows";

/**
 * Each term has three counts that fade by half in these times: two of the latest posts, and one of the usual. In a thin
 * stream they fade more slowly, so that each still spans `posts`.
 */
const HALF_LIVES = [
  { ms: 20 * MINUTE, posts: 50 },
  { ms: 8 * HOUR, posts: 500 },
  { ms: 10 * DAY, posts: 20_000 },
];
const USUAL = 2;
/** A cell holds the three counts, and the number of the last post that it counted. */
const CELL = 4;
const LAST_POST = 3;
const CELL_BITS = 16;
const MAX_WEIGHT = 1e100;
const MIN_COUNT = 2.5;
const MIN_RATIO = 8;
const MIN_USUAL_POSTS = 300;
const BIG_ENDIAN = endianness() === "BE";

export interface Rise {
  evidence: number;
  /** Shares of posts. */
  now: number;
  usual: number;
}

export interface SketchState {
  posts: number[];
  /** Little-endian 32-bit floats, in Base64. */
  counts: string;
}

/**
 * In how many posts each term appears, lately and usually: a count-min sketch in which a term has two cells, as in
 * SigniTrend (Schubert, Weiler and Kriegel, 2014). A collision can only raise a count, so the lower cell is believed.
 * Counts fade without being touched, because each new post weighs more than the last.
 */
export class TermSketch {
  private readonly cells = new Float64Array(CELL << CELL_BITS);
  private readonly weights = Float64Array.of(1, 1, 1);
  /** One over each weight. */
  private readonly scales = Float64Array.of(1, 1, 1);
  /** The faded number of all posts, for each half-life. */
  private readonly posts = new Float64Array(HALF_LIVES.length);
  private postNumber = 0;
  private fadedAtPost = 0;

  constructor(state?: SketchState) {
    if (state === undefined) return;
    const counts = new Float32Array(this.cells.length);
    const bytes = Buffer.from(counts.buffer);
    bytes.write(state.counts, "base64");
    if (BIG_ENDIAN) bytes.swap32();
    this.cells.set(counts);
    this.posts.set(state.posts);
  }

  /** Call before adding a post's terms. */
  beginPost(): void {
    this.postNumber++;
    for (let life = 0; life < this.posts.length; life++) this.posts[life]++;
  }

  /** Counts a term, once a post. True when that makes it far more frequent than usual. */
  add(hash: number): boolean {
    const { cells, weights, postNumber } = this;
    const first = firstCell(hash);
    const second = secondCell(hash);
    if (cells[first + LAST_POST] === postNumber && cells[second + LAST_POST] === postNumber) return false;
    cells[first + LAST_POST] = cells[second + LAST_POST] = postNumber;
    const latest = raise(cells, first, second, weights[0]);
    const recent = raise(cells, first + 1, second + 1, weights[1]);
    const usual = raise(cells, first + USUAL, second + USUAL, weights[USUAL]);
    const { scales } = this;
    const all = usual * scales[USUAL];
    return this.standsOut(latest * scales[0], all, 0) || this.standsOut(recent * scales[1], all, 1);
  }

  /** The stronger of the term's two latest counts, against the posts before them. */
  riseOf(hash: number): Rise {
    const [first, second] = [firstCell(hash), secondCell(hash)];
    const all = this.countAt(first, second, USUAL);
    let best = { evidence: 0, now: 0, usual: 0 };
    for (let life = 0; life < USUAL; life++) {
      const posts = this.posts[life];
      const count = Math.min(this.countAt(first, second, life), posts);
      if (!this.standsOut(count, all, life)) continue;
      const usualPosts = this.posts[USUAL] - posts;
      const usualCount = Math.max(all - count, 0);
      const evidence = shareEvidence(count, posts, usualCount, usualPosts);
      if (evidence > best.evidence) best = { evidence, now: count / posts, usual: usualCount / usualPosts };
    }
    return best;
  }

  /** The share of posts that have the term, over the longest half-life. */
  shareOf(hash: number): number {
    return Math.min(this.countAt(firstCell(hash), secondCell(hash), USUAL) / Math.max(this.posts[USUAL], 1), 1);
  }

  /** Lets this much time pass. */
  fade(elapsed: number): void {
    const added = this.postNumber - this.fadedAtPost;
    this.fadedAtPost = this.postNumber;
    HALF_LIVES.forEach(({ ms, posts }, life) => {
      const factor = 2 ** Math.min(elapsed / ms, added / posts, 64);
      this.weights[life] *= factor;
      this.posts[life] /= factor;
      if (this.weights[life] < MAX_WEIGHT) return;
      for (let at = life; at < this.cells.length; at += CELL) this.cells[at] /= this.weights[life];
      this.weights[life] = 1;
    });
    for (let life = 0; life <= USUAL; life++) this.scales[life] = 1 / this.weights[life];
  }

  save(): SketchState {
    const { cells, weights } = this;
    const counts = new Float32Array(cells.length);
    for (let cell = 0; cell < cells.length; cell += CELL) {
      for (let life = 0; life <= USUAL; life++) counts[cell + life] = cells[cell + life] / weights[life];
    }
    const bytes = Buffer.from(counts.buffer);
    if (BIG_ENDIAN) bytes.swap32();
    return { posts: [...this.posts], counts: bytes.toString("base64") };
  }

  private countAt(first: number, second: number, life: number): number {
    const one = this.cells[first + life];
    const other = this.cells[second + life];
    return (one < other ? one : other) / this.weights[life];
  }

  private standsOut(count: number, all: number, life: number): boolean {
    const posts = this.posts[life];
    const usualPosts = this.posts[USUAL] - posts;
    return (
      count * usualPosts >= MIN_RATIO * (all - count) * posts && count >= MIN_COUNT && usualPosts >= MIN_USUAL_POSTS
    );
  }
}

/** A conservative update: a cell that other terms have raised further is left as it is. Gives the lower cell. */
function raise(cells: Float64Array, first: number, second: number, weight: number): number {
  const one = cells[first];
  const other = cells[second];
  const raised = (one < other ? one : other) + weight;
  cells[first] = one > raised ? one : raised;
  cells[second] = other > raised ? other : raised;
  return raised;
}

function firstCell(hash: number): number {
  return (hash >>> (32 - CELL_BITS)) * CELL;
}

function secondCell(hash: number): number {
  return (hash & ((1 << CELL_BITS) - 1)) * CELL;
}
