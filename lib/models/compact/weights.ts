import { damaged, type SectionReader } from "../../arrays/sections";

export const WEIGHT_SECTIONS = {
  table: "compact.table",
  filters: "compact.filters",
  biases: "compact.biases",
  head: "compact.head",
};
/** Numbers for each piece. */
export const WIDTH = 32;
/** One for each convolution, which reads a piece and those this far before and after it. */
export const DILATIONS = [1, 3];
export const TAPS = 3;
export const FILTER_SIZE = TAPS * WIDTH * WIDTH;
/** A post's vector is the maximum of each number over its pieces, then the mean of each. */
export const POOLED_SIZE = 2 * WIDTH;
/** The table's 8 bits are shifted this far into 16, which leaves room below for rounding and above for the layers. */
export const TABLE_SHIFT = 4;
/** A filter's weight of 1 is 2 to this power. */
export const FILTER_SHIFT = 12;
/** The table's largest number counts as 1 in a post's vector. */
export const UNIT = 128 << TABLE_SHIFT;

export interface Weights {
  /** A row for each piece, and one for the unknown piece. */
  table: Int8Array;
  /** For each layer, in the order of `filterIndex`. */
  filters: Int16Array;
  /** For each layer and output, in the units of a sum of products. */
  biases: Int32Array;
  /** For each label: a weight for each number of the post's vector, then an intercept. */
  head: Float32Array;
}

/** Where a weight lies in its layer. The kernel makes 16 outputs at a time, and multiplies inputs in pairs. */
export function filterIndex(tap: number, input: number, output: number): number {
  const pair = ((output >> 4) * TAPS + tap) * (WIDTH / 2) + (input >> 1);
  return pair * 32 + (output & 15) * 2 + (input & 1);
}

export function readWeights(sections: SectionReader, rowCount: number, labelCount: number): Weights {
  const { buffer, byteOffset, length } = sections.get(WEIGHT_SECTIONS.table, "u8", rowCount * WIDTH);
  const head = sections.get(WEIGHT_SECTIONS.head, "f32", labelCount * (POOLED_SIZE + 1));
  if (!head.every(Number.isFinite)) throw damaged("a weight of its head is not a number");
  return {
    table: new Int8Array(buffer, byteOffset, length),
    filters: sections.get(WEIGHT_SECTIONS.filters, "i16", DILATIONS.length * FILTER_SIZE),
    biases: sections.get(WEIGHT_SECTIONS.biases, "i32", DILATIONS.length * WIDTH),
    head,
  };
}
