import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** A quiet thread may not collect for hours, and would hold a replaced model's memory until then. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("gc") as () => void)();
}
