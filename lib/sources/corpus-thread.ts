import { Worker } from "node:worker_threads";
import { InputError } from "../errors";
import type { CorpusBuilder, Gathered } from "../features/corpus";
import { featuresOf } from "../features/featurize";
import { packagePath } from "../package-path";

/** Posts that the thread may have waiting: enough to keep it busy while the caller featurizes a batch of its own. */
const MAX_WAITING = 20_000;

export interface LabelledTexts {
  texts: string[];
  labels: string[];
}

export interface ThreadSetUp {
  /** One shared number: how many posts were sent and are not yet done. */
  waiting: Int32Array;
  keepTexts: boolean;
}

export interface ThreadAnswer {
  gathered: Gathered;
  /** The message of an `InputError`. */
  refusal?: string;
}

export function addTexts(builder: CorpusBuilder, { texts, labels }: LabelledTexts, keepTexts: boolean): void {
  for (let at = 0; at < texts.length; at++) builder.add(featuresOf(texts[at]), labels[at], keepTexts ? texts[at] : "");
}

/** Gathers a part of a corpus on a second core. Rows are ordered by content, so which part it gets leaves no trace. */
export class CorpusThread {
  private readonly waiting = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly worker: Worker;
  private readonly answer: Promise<ThreadAnswer | Error>;

  constructor(keepTexts: boolean) {
    const workerData: ThreadSetUp = { waiting: this.waiting, keepTexts };
    // The caller's flags are not meant for this script, and some, such as --input-type, would stop it.
    this.worker = new Worker(packagePath("dist", "lib", "sources", "corpus-worker.js"), { workerData, execArgv: [] });
    this.answer = new Promise((resolve) => {
      this.worker.on("message", resolve).on("error", resolve);
      this.worker.on("exit", () => resolve(new Error("the thread that featurizes posts ended early")));
    });
  }

  /** False when it has enough to do. */
  offer(batch: LabelledTexts): boolean {
    if (Atomics.load(this.waiting, 0) >= MAX_WAITING) return false;
    Atomics.add(this.waiting, 0, batch.texts.length);
    this.worker.postMessage(batch);
    return true;
  }

  async finish(): Promise<Gathered> {
    this.worker.postMessage(null);
    const answer = await this.answer;
    if (!("gathered" in answer)) throw answer;
    if (answer.refusal !== undefined) throw new InputError(answer.refusal);
    return answer.gathered;
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}
