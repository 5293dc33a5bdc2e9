import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { replaceFile } from "../../lib/process/replace-file";
import { startProgress } from "../../lib/process/progress";

/** Raise it when a step's result changes in form or meaning. */
const STEP_VERSION = 1;

export interface FinishedStep {
  title: string;
  seconds: number;
  result: unknown;
}

/** Runs the steps of a study and keeps each result on disk, so that an interrupted run goes on where it stopped. */
export class Steps {
  private readonly finished: FinishedStep[] = [];
  private readonly remembered = new Map<string, Promise<unknown>>();

  /** `shared` is whatever all results depend on, such as the seed. */
  constructor(
    private readonly folder: string,
    private readonly shared: unknown,
    private readonly say: (line: string) => void,
  ) {}

  /** `inputs` must hold all else that the result depends on, and the result must be plain JSON. */
  async run<T>(
    title: string,
    inputs: unknown,
    work: (onProgress: (fraction: number) => void) => Promise<T>,
  ): Promise<T> {
    const key = createHash("sha256").update(JSON.stringify([STEP_VERSION, this.shared, inputs]));
    const path = join(this.folder, `${key.digest("hex").slice(0, 32)}.json`);
    let step = await readStep(path);
    const isKept = step !== undefined;
    if (step === undefined) {
      const startedAt = performance.now();
      const progress = startProgress(`  ${title}`);
      const result = await work((fraction) => progress.update(fraction)).finally(progress.stop);
      step = { title, seconds: (performance.now() - startedAt) / 1000, result };
      await replaceFile(path, JSON.stringify(step));
    }
    this.say(`  ${title}: ${isKept ? "done earlier" : `${step.seconds.toFixed(1)} s`}`);
    this.finished.push({ ...step, title });
    return step.result as T;
  }

  /** For what is too large to store, and worth making only once in a run. */
  once<T>(key: string, make: () => Promise<T>): Promise<T> {
    if (!this.remembered.has(key)) this.remembered.set(key, make());
    return this.remembered.get(key) as Promise<T>;
  }

  /** The steps since the last call. */
  take(): FinishedStep[] {
    return this.finished.splice(0);
  }
}

/** A file that is missing or damaged means that the step is run again. */
async function readStep(path: string): Promise<FinishedStep | undefined> {
  try {
    const step = JSON.parse(await readFile(path, "utf8")) as FinishedStep;
    return typeof step.seconds === "number" && step.result !== undefined ? step : undefined;
  } catch {
    return undefined;
  }
}
