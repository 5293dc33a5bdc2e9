import { withRoom } from "../../arrays/growing";
import { combine, mix } from "../../arrays/mix";
import { damaged, type SectionReader, type Sections } from "../../arrays/sections";
import { KeyGrouper } from "./key-groups";

// All bands' buckets lie in two flat arrays. The top bits of a band's key choose a slot, and `starts` says where that
// slot's entries are. An entry holds a post's row in its low bits, and in the rest the low bits of its key, which tell
// apart the few buckets that share a slot. A bucket thus costs no object, no pointer and no stored key.

const STARTS = "lsh.starts";
const ENTRIES = "lsh.entries";

function bitsFor(count: number): number {
  return Math.max(1, 32 - Math.clz32(Math.max(count - 1, 0)));
}

export class BucketsBuilder {
  private starts = new Int32Array(0);
  private entries = new Int32Array(0);
  private size = 0;
  private band = 0;
  private slotBits = 0;
  private readonly grouper: KeyGrouper;

  /** `members` lists the rows to index, grouped by label. */
  constructor(
    members: Int32Array,
    private readonly rowCount: number,
    private readonly shape: { bands: number; cap: number; seed: number },
  ) {
    this.grouper = new KeyGrouper(members);
  }

  /** Takes the next band's key for each member. */
  addBand(memberKeys: Int32Array): void {
    const groups = this.grouper.group(memberKeys);
    if (this.band === 0) this.allocate(groups.keys.length);
    const { starts } = this;
    const entries = (this.entries = withRoom(this.entries, this.size + memberKeys.length));
    const rowBits = bitsFor(this.rowCount);
    const salt = combine(this.shape.seed, this.band);
    const firstSlot = this.band++ << this.slotBits;
    for (let bucket = 0; bucket < groups.keys.length; bucket++) {
      const key = groups.keys[bucket];
      const start = groups.starts[bucket];
      const count = groups.starts[bucket + 1] - start;
      // A bucket's rows are still grouped by label, so an evenly spaced sample keeps its proportions.
      const kept = Math.min(count, this.shape.cap || Infinity);
      const offset = (mix(key ^ salt) >>> 0) / 2 ** 32;
      for (let pick = 0; pick < kept; pick++) {
        const at = kept === count ? pick : Math.floor(((pick + offset) * count) / kept);
        entries[this.size++] = (key << rowBits) | groups.rows[start + at];
      }
      starts[firstSlot + (key >>> (32 - this.slotBits)) + 1] += kept;
    }
  }

  finish(): Sections {
    for (let slot = 1; slot < this.starts.length; slot++) this.starts[slot] += this.starts[slot - 1];
    return { [STARTS]: this.starts, [ENTRIES]: this.entries.subarray(0, this.size) };
  }

  /** Bands are alike, so the first one sizes the directory, at one or two buckets to a slot. */
  private allocate(bucketCount: number): void {
    this.slotBits = bitsFor(bucketCount >> 1);
    this.starts = new Int32Array(this.shape.bands * 2 ** this.slotBits + 1);
  }
}

export class Buckets {
  /** After `collect`, the rows found: a row is there once for each band in which it collided. */
  found = new Int32Array(1024);
  readonly starts: Int32Array;
  readonly entries: Int32Array;
  readonly rowBits: number;
  private readonly slotBits: number;
  private readonly ranges: Int32Array;

  constructor(
    sections: SectionReader,
    readonly bands: number,
    rowCount: number,
  ) {
    const entries = (this.entries = sections.get(ENTRIES, "i32"));
    this.starts = sections.offsets(STARTS, entries.length);
    this.slotBits = Math.log2((this.starts.length - 1) / bands);
    if (!Number.isInteger(this.slotBits) || this.slotBits < 1) throw damaged("its index does not fit its bands");
    this.rowBits = bitsFor(rowCount);
    const rowMask = 2 ** this.rowBits - 1;
    for (let at = 0; at < entries.length; at++) {
      if ((entries[at] & rowMask) >= rowCount) throw damaged("its index names a post that it does not have");
    }
    this.ranges = new Int32Array(2 * bands);
  }

  slotOf(band: number, key: number): number {
    return (band << this.slotBits) + (key >>> (32 - this.slotBits));
  }

  /** Looks up one key in each band, and gives how many rows are now in `found`. */
  collect(keys: Int32Array): number {
    const { starts, entries, rowBits, ranges } = this;
    // No read in this loop waits for another, so their cache misses overlap.
    let most = 0;
    for (let band = 0; band < keys.length; band++) {
      const slot = this.slotOf(band, keys[band]);
      ranges[2 * band] = starts[slot];
      ranges[2 * band + 1] = starts[slot + 1];
      most += starts[slot + 1] - starts[slot];
    }
    const found = (this.found = withRoom(this.found, most));
    // Likewise, this fetches each slot's entries ahead of the loop that branches on them. What it writes is not used.
    for (let end = 1; end < ranges.length; end += 2) found[0] ^= entries[ranges[end - 1]] ^ entries[ranges[end] - 1];
    let count = 0;
    for (let band = 0; band < keys.length; band++) {
      const mark = keys[band] << rowBits;
      for (let at = ranges[2 * band], end = ranges[2 * band + 1]; at < end; at++) {
        const row = entries[at] ^ mark;
        found[count] = row;
        // Keeps the row if the marks cancelled out, with no branch to mispredict.
        count += ((row >>> rowBits) - 1) >>> 31;
      }
    }
    return count;
  }
}
