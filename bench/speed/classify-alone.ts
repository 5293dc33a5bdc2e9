// Raw text to label on one thread, in a process of its own: `classify-alone.js MODEL TEST`. Prints JSON.
import { featuresOf } from "../../lib/features/featurize";
import { readModel } from "../../lib/runtime/model-files";
import { secondsSince } from "./bench";
import { postsOf, QUERY_PASSES } from "./inputs";

export interface AloneResult {
  postsPerSecond: number;
  accuracy: number;
  /** Of the same time, what tokenizing and hashing take. */
  textMicroseconds: number;
}

async function measure(modelPath: string, testPath: string): Promise<AloneResult> {
  const [model, posts] = [await readModel(modelPath), await postsOf(testPath)];
  const count = posts.length * QUERY_PASSES;
  let right = 0;
  let startedAt = performance.now();
  for (let pass = 0; pass < QUERY_PASSES; pass++) {
    for (const { text, label } of posts) right += Number(model.classify(featuresOf(text)).label === label);
  }
  const postsPerSecond = count / secondsSince(startedAt);
  startedAt = performance.now();
  for (let pass = 0; pass < QUERY_PASSES; pass++) for (const { text } of posts) featuresOf(text);
  return { postsPerSecond, accuracy: right / count, textMicroseconds: (1e6 * secondsSince(startedAt)) / count };
}

void measure(process.argv[2], process.argv[3]).then((result) => console.log(JSON.stringify(result)));
