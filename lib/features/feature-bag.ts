import { withRoom } from "../arrays/growing";

/** So few slots are taken that a search nearly always ends at the first, as the processor predicts. */
const SLOTS_PER_ID = 16;

/** One post's features: each id once, in the order first added, with the sum of its amounts. Reused from post to post. */
export class FeatureBag {
  size = 0;
  ids = new Int32Array(256);
  amounts = new Float32Array(256);
  /** Open addressing. A slot holds `base` + a position in `ids`, and is free if it holds less than `base`. */
  private slots = new Int32Array(256 * SLOTS_PER_ID);
  private base = 1;

  clear(): void {
    this.base += this.size;
    this.size = 0;
    if (this.base < 2 ** 29) return;
    this.slots.fill(0);
    this.base = 1;
  }

  add(id: number, amount: number): void {
    if (this.size === this.ids.length) this.grow(this.size + 1);
    const { slots, ids, base, size } = this;
    const slot = findSlot(slots, base, ids, id);
    if (slots[slot] >= base) {
      this.amounts[slots[slot] - base] += amount;
      return;
    }
    slots[slot] = base + size;
    ids[size] = id;
    this.amounts[size] = amount;
    this.size = size + 1;
  }

  /** `add`, with an amount of 1, for the first `count` of `more`. It takes half the time. */
  addEach(more: Int32Array, count: number): void {
    if (this.size + count > this.ids.length) this.grow(this.size + count);
    const { slots, ids, amounts, base } = this;
    let { size } = this;
    for (let at = 0; at < count; at++) {
      const id = more[at];
      const slot = findSlot(slots, base, ids, id);
      if (slots[slot] >= base) {
        amounts[slots[slot] - base]++;
        continue;
      }
      slots[slot] = base + size;
      ids[size] = id;
      amounts[size++] = 1;
    }
    this.size = size;
  }

  /** Replaces every id, and merges those that become equal. */
  recode(code: (id: number) => number): void {
    const { size } = this;
    this.clear();
    for (let at = 0; at < size; at++) this.add(code(this.ids[at]), this.amounts[at]);
  }

  private grow(least: number): void {
    const capacity = 2 ** Math.ceil(Math.log2(least));
    this.ids = withRoom(this.ids, capacity);
    this.amounts = withRoom(this.amounts, capacity);
    this.slots = new Int32Array(capacity * SLOTS_PER_ID);
    this.recode((id) => id);
  }
}

/** The slot that holds `id`, or else the free one where it belongs. */
function findSlot(slots: Int32Array, base: number, ids: Int32Array, id: number): number {
  const mask = slots.length - 1;
  let slot = (id ^ (id >>> 15)) & mask;
  while (slots[slot] >= base && ids[slots[slot] - base] !== id) slot = (slot + 1) & mask;
  return slot;
}
