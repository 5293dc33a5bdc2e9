// The other end of corpus-thread.ts.
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../errors";
import { corpusBuffers, CorpusBuilder } from "../features/corpus";
import { addTexts, type LabelledTexts, type ThreadAnswer, type ThreadSetUp } from "./corpus-thread";

const { waiting, keepTexts } = workerData as ThreadSetUp;
const builder = new CorpusBuilder();
let refusal: string | undefined;

parentPort?.on("message", (batch: LabelledTexts | null) => {
  if (batch === null) return answer();
  try {
    if (refusal === undefined) addTexts(builder, batch, keepTexts);
  } catch (error) {
    // An error would reach the other thread without its class.
    if (!(error instanceof InputError)) throw error;
    refusal = error.message;
  }
  Atomics.sub(waiting, 0, batch.texts.length);
});

function answer(): void {
  const gathered = builder.gathered();
  parentPort?.postMessage({ gathered, refusal } satisfies ThreadAnswer, corpusBuffers(gathered));
}
