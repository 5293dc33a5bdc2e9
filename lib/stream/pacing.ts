// Stages in one process share a thread, and one with a backlog would take all of it. So while a foreground stage has
// work, a background stage works in short slices with rests between them. That also slows the stages after it.
import { setImmediate as nextTurn, setTimeout as rest } from "node:timers/promises";

/** Work pauses this often, for heartbeats, other stages and signals. */
export const SLICE_MS = 4;
const SHORT_SLICE_MS = 1;
const REST_MS = 3;
const GIVE_WAY_FOR_MS = 1000;

let foregroundAt = -Infinity;

export interface Pace {
  /** Starts a slice of work, and gives the time at which it must end. */
  startSlice(): number;
  /** Between two slices. */
  pause(): Promise<void>;
}

export function paceOf(priority: "foreground" | "background"): Pace {
  const givesWay = (): boolean => priority === "background" && performance.now() - foregroundAt < GIVE_WAY_FOR_MS;
  return {
    startSlice() {
      if (priority === "foreground") foregroundAt = performance.now();
      return performance.now() + (givesWay() ? SHORT_SLICE_MS : SLICE_MS);
    },
    pause: () => (givesWay() ? rest(REST_MS) : nextTurn()),
  };
}
