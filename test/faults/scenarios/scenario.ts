import type { Balance } from "../rig/ledger";
import type { Rig } from "../rig/rig";

export interface Outcome extends Balance {
  /** Seconds until work went on, once for each strike. Absent where work never stops. */
  recoveries?: number[];
}

export interface Scenario {
  name: string;
  fault: string;
  /** Brokers in its cluster, if not one. */
  nodes?: number;
  /** It plants a bug, and passes only if the ledger finds posts lost. */
  mustLose?: boolean;
  run(rig: Rig): Promise<Outcome>;
}

/** A dead member keeps its partitions this long. The default, 10 s, would make most of the suite a wait. */
export const SHORT_SESSION = { UNDERTONE_SESSION_TIMEOUT: "3s" };
