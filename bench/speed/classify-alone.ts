// Raw text to label on one thread, as a `Contender`: `classify-alone.js TEST [MODEL]`. With no model it stops at features.
import { createInterface } from "node:readline";
import { featuresOf } from "../../lib/features/featurize";
import { readModel } from "../../lib/model-store/model-files";
import { inputOf } from "../../lib/models/input";
import { secondsSince } from "./bench";
import { postsOf, QUERY_PASSES } from "./inputs";

async function serve(testPath: string, modelPath?: string): Promise<void> {
  const model = modelPath === undefined ? undefined : await readModel(modelPath);
  const posts = await postsOf(testPath);
  function countRight(): number {
    let right = 0;
    for (const post of posts) {
      if (model === undefined) featuresOf(post.text);
      else if (model.classify(inputOf(post)).label === post.label) right++;
    }
    return right;
  }

  console.log(JSON.stringify({ accuracy: countRight() / posts.length }));
  createInterface(process.stdin).on("line", () => {
    const startedAt = performance.now();
    for (let pass = 0; pass < QUERY_PASSES; pass++) countRight();
    console.log((posts.length * QUERY_PASSES) / secondsSince(startedAt));
  });
}

void serve(process.argv[2], process.argv.at(3));
