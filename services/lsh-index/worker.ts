import { parentPort, workerData } from "node:worker_threads";
import type { Corpus } from "../../lib/features/corpus";
import type { TrainOptions } from "../../lib/models/train-options";
import type { LabelledText } from "../../lib/models/adapted/adapt";
import { adaptModel } from "../../lib/model-store/adapt";
import { embedAndTrain } from "../../lib/model-store/training";

/** A corpus to train on, or a model's file to adapt. */
export type TrainingJob = { corpus: Corpus; options: TrainOptions } | { model: Uint8Array; posts: LabelledText[] };

export type TrainingNews = { progress: number } | { bytes: Uint8Array };

async function train(job: TrainingJob): Promise<void> {
  const { bytes } =
    "corpus" in job
      ? await embedAndTrain(job.corpus, job.options, (progress) => parentPort?.postMessage({ progress }))
      : await adaptModel(job.model, job.posts);
  parentPort?.postMessage({ bytes }, [bytes.buffer as ArrayBuffer]);
}

void train(workerData as TrainingJob);
