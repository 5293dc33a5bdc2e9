import { withRoom } from "./growing";

/** One post's features: each id once, in the order first added, with the sum of its amounts. Reused from post to post. */
export class FeatureBag {
  size = 0;
  ids = new Int32Array(256);
  amounts = new Float32Array(256);
  /** Open addressing, at most a quarter full. A slot holds 1 + a position in `ids`, or 0. */
  private slots = new Int32Array(1024);
  private slotOf = new Int32Array(256);

  clear(): void {
    for (let at = 0; at < this.size; at++) this.slots[this.slotOf[at]] = 0;
    this.size = 0;
  }

  add(id: number, amount: number): void {
    if (this.size === this.ids.length) this.grow();
    const { slots, ids } = this;
    const mask = slots.length - 1;
    let slot = (id ^ (id >>> 15)) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      if (ids[slots[slot] - 1] !== id) continue;
      this.amounts[slots[slot] - 1] += amount;
      return;
    }
    ids[this.size] = id;
    this.amounts[this.size] = amount;
    this.slotOf[this.size] = slot;
    slots[slot] = ++this.size;
  }

  /** Replaces every id, and merges those that become equal. */
  recode(code: (id: number) => number): void {
    const { size } = this;
    this.clear();
    for (let at = 0; at < size; at++) this.add(code(this.ids[at]), this.amounts[at]);
  }

  private grow(): void {
    this.ids = withRoom(this.ids, this.size * 2);
    this.amounts = withRoom(this.amounts, this.size * 2);
    this.slotOf = withRoom(this.slotOf, this.size * 2);
    this.slots = new Int32Array(this.size * 8);
    this.recode((id) => id);
  }
}
