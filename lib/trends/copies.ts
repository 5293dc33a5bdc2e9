import { combine } from "../arrays/mix";
import { bandKey, inverseWeightsOf, MinHasher } from "../models/lsh/minhash";
import { TokenKind } from "../text/tokens";
import type { HashedTokens } from "./terms";

const HASHES = 16;
const BANDS = 4;
const ROWS = 2;
/** Two texts are near-copies when this many of their hashes agree: about half of their word pairs are shared. */
const MIN_AGREEING = 8;
const COLUMNS = 1 << 14;
const MAX_SHINGLES = 128;
const SEED = 1;
/** What a paster varies, or a client adds. */
const IGNORED_KINDS =
  (1 << TokenKind.punctuation) | (1 << TokenKind.url) | (1 << TokenKind.mention) | (1 << TokenKind.retweet);

let sharedHasher: MinHasher | undefined;

/** Puts near-copies of a text in one group, by the MinHash of its word pairs, in fixed memory. */
export class CopyGroups {
  private readonly hasher = (sharedHasher ??= new MinHasher(
    inverseWeightsOf(new Float32Array(COLUMNS).fill(1)),
    HASHES,
    SEED,
  ));
  private readonly shingles = new Int32Array(MAX_SHINGLES);
  private readonly signature = new Int32Array(HASHES);
  private readonly keys = new Int32Array(BANDS);
  /** Of each group's first text. */
  private readonly signatures: Int32Array;
  /** Pairs of a band's key and its group. A newer key overwrites an older one. */
  private readonly buckets: Int32Array;
  /** Groups are reused in turn, but one that has had a copy since its last turn is passed over. */
  private readonly copied: Uint8Array;
  private nextGroup = 0;
  /** Whether the last call of `groupOf` began a group. */
  isNew = true;

  /** `capacity` is how many groups it remembers: a power of two. */
  constructor(readonly capacity: number) {
    this.signatures = new Int32Array(capacity * HASHES);
    this.buckets = new Int32Array(capacity * BANDS * 2);
    this.copied = new Uint8Array(capacity);
  }

  /** A number below `capacity`. */
  groupOf(features: HashedTokens): number {
    const { buckets, signature, keys } = this;
    const count = this.shingle(features);
    this.isNew = true;
    if (count === 0) return this.takeGroup();
    this.hasher.sign(this.shingles, 0, count, 0, signature);
    let group = -1;
    for (let band = 0; band < BANDS; band++) keys[band] = bandKey(signature, band, ROWS);
    for (let band = 0; band < BANDS && group < 0; band++) {
      const key = keys[band];
      const bucket = key & (buckets.length - 2);
      if (buckets[bucket] === key && this.agreesWith(buckets[bucket + 1])) group = buckets[bucket + 1];
    }
    if (group >= 0) {
      this.isNew = false;
      this.copied[group] = 1;
    } else {
      group = this.takeGroup();
      for (let hash = 0; hash < HASHES; hash++) this.signatures[group * HASHES + hash] = signature[hash];
    }
    for (let band = 0; band < BANDS; band++) {
      const key = keys[band];
      const bucket = key & (buckets.length - 2);
      buckets[bucket] = key;
      buckets[bucket + 1] = group;
    }
    return group;
  }

  /** Writes a column for each word with the one before it, and gives how many those are. */
  private shingle({ hashes, kinds }: HashedTokens): number {
    let count = 0;
    let previous = 0;
    for (let at = 0; at < hashes.length && count < MAX_SHINGLES; at++) {
      if ((IGNORED_KINDS >> kinds[at]) & 1) continue;
      this.shingles[count++] = (combine(previous, hashes[at]) >>> 16) & (COLUMNS - 1);
      previous = hashes[at];
    }
    return count;
  }

  private agreesWith(group: number): boolean {
    let agreeing = 0;
    for (let hash = 0; hash < HASHES; hash++) {
      if (this.signatures[group * HASHES + hash] === this.signature[hash]) agreeing++;
    }
    return agreeing >= MIN_AGREEING;
  }

  private takeGroup(): number {
    for (;;) {
      const group = this.nextGroup;
      this.nextGroup = (group + 1) % this.capacity;
      if (this.copied[group] === 0) return group;
      this.copied[group] = 0;
    }
  }
}
