import { readFileSync } from "node:fs";
import { endianness } from "node:os";
import { packagePath } from "../../package-path";

/** Fixed-point units to one natural logarithm. Any two times differ by less than 2^31 of them. */
export const UNIT = 2 ** 26;
/** Later than any runner's time. */
export const NEVER = 13 * UNIT;
export const MOST_RUNNERS = 1024;
export const MOST_HASHES = 1024;

const TABLE_BITS = 12;
const WORD_BYTES = 4;
// Where each array lies in a track's memory, in words. The table of times comes first.
const RUNNERS = 1 << TABLE_BITS;
const MULTIPLIERS = RUNNERS + 2 * MOST_RUNNERS;
const WINNERS = MULTIPLIERS + MOST_HASHES;
const END = WINNERS + MOST_HASHES;

/** The memory in which MinHash's races are run, and the loop that runs them. */
export interface Track {
  /** A key and a handicap for each runner. */
  runners: Int32Array;
  /** One for each hash. */
  multipliers: Int32Array;
  /** For each hash, the earliest time so far. */
  winners: Int32Array;
  /** Lowers `winners` wherever one of the runners is earlier. Both counts are at least 1. */
  race(runnerCount: number, hashCount: number): void;
}

export function plainTrack(): Track {
  const words = new Int32Array(END);
  return trackOn(words, (runnerCount, hashCount) => racePlainly(words, runnerCount, hashCount));
}

/** The same results from race.wat. Undefined where WebAssembly, its SIMD or the address space for it is lacking. */
export function simdTrack(): Track | undefined {
  if (typeof WebAssembly === "undefined" || endianness() === "BE") return undefined;
  const code = readFileSync(packagePath("dist", "race.wasm"));
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code));
    const { memory, race } = exports as { memory: { buffer: ArrayBuffer }; race(...addresses: number[]): void };
    const [runners, multipliers, winners] = [RUNNERS, MULTIPLIERS, WINNERS].map((word) => word * WORD_BYTES);
    return trackOn(new Int32Array(memory.buffer, 0, END), (runnerCount, hashCount) =>
      race(runners, runners + 2 * runnerCount * WORD_BYTES, multipliers, winners, winners + hashCount * WORD_BYTES),
    );
  } catch {
    return undefined;
  }
}

function trackOn(words: Int32Array, race: Track["race"]): Track {
  // ln(-ln(u)) for evenly spaced u between 0 and 1.
  for (let at = 0; at < RUNNERS; at++) words[at] = Math.round(UNIT * Math.log(-Math.log((at + 0.5) / RUNNERS)));
  const [runners, multipliers] = [words.subarray(RUNNERS, MULTIPLIERS), words.subarray(MULTIPLIERS, WINNERS)];
  return { runners, multipliers, winners: words.subarray(WINNERS), race };
}

function racePlainly(words: Int32Array, runnerCount: number, hashCount: number): void {
  for (let runner = RUNNERS; runner < RUNNERS + 2 * runnerCount; runner += 2) {
    const key = words[runner];
    const handicap = words[runner + 1];
    for (let hash = 0; hash < hashCount; hash++) {
      const time = words[Math.imul(key, words[MULTIPLIERS + hash]) >>> (32 - TABLE_BITS)] + handicap;
      // `Math.min` without its branch, which a processor cannot predict here.
      const lead = (time - words[WINNERS + hash]) | 0;
      words[WINNERS + hash] += lead & (lead >> 31);
    }
  }
}
