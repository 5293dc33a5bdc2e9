import type { Sections } from "../../lib/arrays/sections";
import {
  DILATIONS,
  FILTER_SHIFT,
  FILTER_SIZE,
  filterIndex,
  POOLED_SIZE,
  TABLE_SHIFT,
  TAPS,
  UNIT,
  WEIGHT_SECTIONS,
  WIDTH,
} from "../../lib/models/compact/weights";

/** This share of the table's numbers is clipped, so that a few large ones do not make the steps coarse for all. */
const CLIPPED = 1e-5;

/** The net as train.py writes it. */
export interface FloatNet {
  table: Float32Array;
  /** By layer, output, tap and input. */
  filters: Float32Array;
  biases: Float32Array;
  /** For each label: its weights, then its intercept. */
  head: Float32Array;
}

/** The sections that lib/models/compact/weights.ts reads. */
export function quantise({ table, filters, biases, head }: FloatNet): Sections {
  const step = table.map(Math.abs).sort()[Math.floor(table.length * (1 - CLIPPED))] / 127;
  const rowUnit = step / 2 ** TABLE_SHIFT;
  const ordered = new Int16Array(DILATIONS.length * FILTER_SIZE);
  for (const [at, weight] of filters.entries()) {
    const [layer, output, tap, input] = [
      at / FILTER_SIZE,
      (at / (TAPS * WIDTH)) % WIDTH,
      (at / WIDTH) % TAPS,
      at % WIDTH,
    ].map(Math.floor);
    ordered[layer * FILTER_SIZE + filterIndex(tap, input, output)] = rounded(weight * 2 ** FILTER_SHIFT, 2 ** 15 - 1);
  }
  return {
    [WEIGHT_SECTIONS.table]: new Uint8Array(table.map((value) => rounded(value / step, 127))),
    [WEIGHT_SECTIONS.filters]: ordered,
    // The half makes the kernel's shift round to the nearest.
    [WEIGHT_SECTIONS.biases]: Int32Array.from(biases, (bias) => Math.round((bias / rowUnit + 0.5) * 2 ** FILTER_SHIFT)),
    [WEIGHT_SECTIONS.head]: head.map((weight, at) =>
      at % (POOLED_SIZE + 1) === POOLED_SIZE ? weight : weight * rowUnit * UNIT,
    ),
  };
}

function rounded(value: number, limit: number): number {
  return Math.max(-limit, Math.min(limit, Math.round(value)));
}
