import type { Balance } from "../rig/ledger";
import type { Mode, Rig } from "../rig/rig";

export interface Outcome extends Balance {
  /** Seconds until work went on, once for each strike. Absent where work never stops. */
  recoveries?: number[];
}

export interface Scenario {
  name: string;
  fault: string;
  /** Brokers in its cluster, if not one. */
  nodes?: number;
  /** The only mode in which it makes sense. Otherwise it runs in both. */
  only?: Mode;
  /** The mode in which the short set runs it. Otherwise the short set leaves it out. */
  short?: Mode;
  /** A control: it passes only if the ledger finds posts lost, or repeated. */
  mustFind?: "lost" | "repeated";
  run(rig: Rig): Promise<Outcome>;
}
