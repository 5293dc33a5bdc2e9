// The two lanes of a stage share one thread, and a replay would take all of it. So while live posts are arriving, the
// training lane works in short slices with rests between them. That also slows the stages after it.
import { setImmediate as nextTurn, setTimeout as rest } from "node:timers/promises";
import type { Lane } from "../pipeline/topology";

/** Work pauses this often, for heartbeats, the other lane and signals. */
export const SLICE_MS = 4;
const SHORT_SLICE_MS = 1;
const REST_MS = 3;
const LIVE_FOR_MS = 1000;

let liveAt = -Infinity;

export interface Pace {
  /** Starts a slice of work, and gives the time at which it must end. */
  startSlice(): number;
  /** Between two slices. */
  pause(): Promise<void>;
}

export function paceOf(lane: Lane): Pace {
  const givesWay = (): boolean => lane !== "live" && performance.now() - liveAt < LIVE_FOR_MS;
  return {
    startSlice() {
      if (lane === "live") liveAt = performance.now();
      return performance.now() + (givesWay() ? SHORT_SLICE_MS : SLICE_MS);
    },
    pause: () => (givesWay() ? rest(REST_MS) : nextTurn()),
  };
}
