import { clip } from "../../../lib/format/clip";

export const MAX_LABELS = 24;
const OVERFLOW = "(other)";

/** Numbers labels as they appear, so that counts fit in fixed arrays. Labels past the limit share the last slot. */
export class LabelSlots {
  readonly names: string[] = [];
  private readonly slots = new Map<string, number>();

  slotOf(label: string): number {
    const name = clip(label, 60);
    const known = this.slots.get(name);
    if (known !== undefined) return known;
    if (this.slots.size === MAX_LABELS - 1) {
      this.names[MAX_LABELS - 1] = OVERFLOW;
      return MAX_LABELS - 1;
    }
    this.slots.set(name, this.names.length);
    return this.names.push(name) - 1;
  }
}
