import type { FinishedStep } from "../measuring/steps";
import type { Scale } from "../sizes";
import type { Findings } from "../study";
import type { Figure, Table } from "./blocks";

export const RESULTS_VERSION = 1;

export interface StudyResult extends Findings {
  name: string;
  title: string;
  /** Then `summary` says why. */
  skipped: boolean;
  /** Every measurement, whole. */
  steps: FinishedStep[];
}

/** What results.json holds, except that there each table and figure names its `file`, and no figure has its `svg`. */
export interface Results {
  version: number;
  undertone: string;
  scale: Scale;
  seed: number;
  finishedAt: string;
  machine: { processor: string; cores: number; memoryBytes: number; node: string };
  studies: StudyResult[];
}

/** Relative to the report. */
export function fileOf(study: StudyResult, { type, id }: Table | Figure): string {
  return type === "table" ? `tables/${study.name}-${id}.csv` : `charts/${study.name}-${id}.svg`;
}

export function describeRun({ undertone, scale, seed, machine, finishedAt }: Results): string {
  const { processor, cores, memoryBytes, node } = machine;
  return (
    `Undertone ${undertone}, ${finishedAt.slice(0, 10)}, seed ${seed}, at the ${scale} size. ` +
    `Run on ${cores} cores (${processor}) with ${Math.round(memoryBytes / 2 ** 30)} GiB and Node.js ${node}.`
  );
}
