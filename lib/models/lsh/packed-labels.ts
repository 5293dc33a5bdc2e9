import { withRoom } from "../../arrays/growing";

/** Each row's label in as few bits as it needs. Two classes over a million rows then stay in the processor's cache. */
export class PackedLabels {
  private readonly words: Int32Array;
  /** A label takes `2 ** widthLog` bits, so that none lies across two words. */
  private readonly widthLog: number;
  private found = new Uint16Array(256);

  constructor(labelOf: Uint16Array, classCount: number) {
    const widthLog = (this.widthLog = Math.ceil(Math.log2(Math.max(1, Math.log2(classCount)))));
    const words = (this.words = new Int32Array((labelOf.length >> (5 - widthLog)) + 1));
    for (let row = 0; row < labelOf.length; row++) words[row >> (5 - widthLog)] |= labelOf[row] << (row << widthLog);
  }

  /** The labels of the first `count` rows, in an array that the next call reuses. */
  of(rows: Int32Array, count: number): Uint16Array {
    const { words, widthLog } = this;
    const found = (this.found = withRoom(this.found, count));
    const mask = (1 << (1 << widthLog)) - 1;
    // A shift counts modulo 32, which gives the label's place in its word.
    for (let at = 0; at < count; at++) found[at] = (words[rows[at] >> (5 - widthLog)] >> (rows[at] << widthLog)) & mask;
    return found;
  }
}
