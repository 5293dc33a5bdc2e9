import { parentPort, workerData } from "node:worker_threads";
import type { Corpus } from "../../lib/features/corpus";
import type { TrainOptions } from "../../lib/models/train-options";
import { embedAndTrain } from "../../lib/model-store/training";

export interface TrainingJob {
  corpus: Corpus;
  options: TrainOptions;
}

export type TrainingNews = { progress: number } | { bytes: Uint8Array };

async function train({ corpus, options }: TrainingJob): Promise<void> {
  const { bytes } = await embedAndTrain(corpus, options, (progress) => parentPort?.postMessage({ progress }));
  parentPort?.postMessage({ bytes }, [bytes.buffer as ArrayBuffer]);
}

void train(workerData as TrainingJob);
