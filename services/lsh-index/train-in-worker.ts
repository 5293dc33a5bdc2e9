import { Worker } from "node:worker_threads";
import { corpusBuffers } from "../../lib/features/corpus";
import { packagePath } from "../../lib/package-path";
import type { TrainingJob, TrainingNews } from "./worker";

/** Trains off the main thread, which goes on sending heartbeats. The corpus or model is moved there, and freed with the worker. */
export async function trainInWorker(
  job: TrainingJob,
  onProgress: (fraction: number) => void,
  signal: AbortSignal,
): Promise<Uint8Array> {
  signal.throwIfAborted();
  const script = packagePath("dist", "services", "lsh-index", "worker.js");
  const transferList = "corpus" in job ? corpusBuffers(job.corpus) : [job.model.buffer as ArrayBuffer];
  const worker = new Worker(script, { workerData: job, transferList });
  const abort = (): void => void worker.terminate();
  signal.addEventListener("abort", abort);
  try {
    return await new Promise<Uint8Array>((resolve, reject) => {
      worker.on("message", (news: TrainingNews) => ("bytes" in news ? resolve(news.bytes) : onProgress(news.progress)));
      worker.on("error", reject).on("exit", () => reject(new Error("the training thread ended without a model")));
    });
  } finally {
    signal.removeEventListener("abort", abort);
    await worker.terminate();
  }
}
