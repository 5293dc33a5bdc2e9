import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** A quiet thread may not collect for hours, and would hold a replaced model's memory until then. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("gc") as () => void)();
}

/** How far the heap may outgrow what is alive before a full collection, for the whole process. */
export function setHeapGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/**
 * For a process with a small heap that passes on many bytes. V8 counts their buffers towards its limit, and would run a
 * full collection several times a second.
 */
export function tuneHeapForStreaming(): void {
  setHeapGrowth(300);
  // So little survives that waking other threads costs more than they save.
  setFlagsFromString("--no-parallel-scavenge");
}
