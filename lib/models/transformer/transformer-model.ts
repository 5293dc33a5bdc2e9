import { InputError } from "../../errors";
import { inputOf } from "../answer";
import { decidingWordsInText } from "../explain";
import type { ModelMethods } from "../model";
import type { Embedder, StartEmbedder, Transformer } from "./transformer";

/** Puts a transformer in front of a classifier that reads vectors. */
export function transformerModel(
  classify: ModelMethods["classify"],
  transformer: Transformer | undefined,
  startEmbedder?: StartEmbedder,
): ModelMethods {
  let started: Promise<Embedder> | undefined;

  function embedder(): Promise<Embedder> {
    if (started !== undefined) return started;
    if (transformer === undefined || startEmbedder === undefined) throw new Error("the model is closed");
    started = startEmbedder(transformer);
    // The embedder has its own copy, and this one would keep the whole file in memory.
    transformer = undefined;
    return started;
  }

  const classifyMany: ModelMethods["classifyMany"] = async (posts, options, signal) => {
    const texts = posts.map(({ text }) => text);
    const vectors = await (await embedder()).embed(texts, signal);
    return posts.map(({ features: { tokens, kinds, hashes, surface } }, at) =>
      classify({ tokens, kinds, hashes, surface, vector: vectors[at] }, options),
    );
  };

  async function chancesOf(texts: string[]): Promise<number[][]> {
    const verdicts = await classifyMany(texts.map((text) => inputOf({ text })));
    return verdicts.map(({ scores }) => scores);
  }

  return {
    isSynchronous: false,
    classify: (features, options) => (features.vector === undefined ? refuse() : classify(features, options)),
    explain: refuse,
    classifyMany,
    explainPost: async ({ text }) => ({ words: await decidingWordsInText(text, chancesOf) }),
    async open() {
      await embedder();
    },
    async close() {
      transformer = undefined;
      // Whoever opened it has been told why it did not start.
      const running = await started?.catch(() => undefined);
      await running?.close();
    },
  };
}

function refuse(): never {
  throw new InputError("A model with a transformer answers asynchronously. Use `await classifyMany([post])`.");
}
