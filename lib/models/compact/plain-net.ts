import { MAX_PIECES } from "./vocabulary";
import { DILATIONS, FILTER_SHIFT, FILTER_SIZE, filterIndex, TABLE_SHIFT, TAPS, WIDTH, type Weights } from "./weights";

const MAX_VALUE = 2 ** 15 - 1;

/** Runs the net on the first `count` ids, at least one. It writes each number's maximum, then each number's sum. */
export type Pool = (count: number) => void;

/** The twin of net.wat. Both use only integers, so they agree to the last bit. */
export function plainNet({ table, filters, biases }: Weights, ids: Int32Array, pooled: Int32Array): Pool {
  let rows = new Int16Array(MAX_PIECES * WIDTH);
  let nextRows = new Int16Array(MAX_PIECES * WIDTH);

  /** A residual convolution: each row gains the ReLU of a filter over itself and two neighbours. */
  function convolve(layer: number, count: number): void {
    for (let piece = 0; piece < count; piece++) {
      for (let output = 0; output < WIDTH; output++) {
        let sum = biases[layer * WIDTH + output];
        for (let tap = 0; tap < TAPS; tap++) {
          const neighbour = piece + (tap - 1) * DILATIONS[layer];
          if (neighbour < 0 || neighbour >= count) continue;
          sum =
            (sum + product(rows, neighbour * WIDTH, filters, layer * FILTER_SIZE + filterIndex(tap, 0, output))) | 0;
        }
        const gain = Math.min(Math.max(sum >> FILTER_SHIFT, 0), MAX_VALUE);
        nextRows[piece * WIDTH + output] = Math.min(rows[piece * WIDTH + output] + gain, MAX_VALUE);
      }
    }
    [rows, nextRows] = [nextRows, rows];
  }

  return (count) => {
    for (let piece = 0; piece < count; piece++) {
      for (let at = 0; at < WIDTH; at++) rows[piece * WIDTH + at] = table[ids[piece] * WIDTH + at] << TABLE_SHIFT;
    }
    for (const layer of DILATIONS.keys()) convolve(layer, count);
    pooled.fill(-MAX_VALUE - 1, 0, WIDTH).fill(0, WIDTH);
    for (let at = 0; at < count * WIDTH; at++) {
      pooled[at % WIDTH] = Math.max(pooled[at % WIDTH], rows[at]);
      pooled[WIDTH + (at % WIDTH)] += rows[at];
    }
  };
}

const PAIR_STEP = filterIndex(0, 2, 0);

function product(rows: Int16Array, row: number, filters: Int16Array, filter: number): number {
  let sum = 0;
  for (let at = row, weight = filter; at < row + WIDTH; at += 2, weight += PAIR_STEP) {
    sum = (sum + Math.imul(rows[at], filters[weight]) + Math.imul(rows[at + 1], filters[weight + 1])) | 0;
  }
  return sum;
}
