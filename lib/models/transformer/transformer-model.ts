import { InputError } from "../../errors";
import type { Features } from "../../features/features";
import type { FeatureClassifier } from "../classifier";
import type { ModelInput } from "../input";
import type { ModelMethods } from "../model";
import type { Embedder, StartEmbedder, Transformer } from "./transformer";

/** Puts a transformer in front of a classifier that reads vectors. */
export function transformerModel(
  classify: FeatureClassifier["classify"],
  transformer: Transformer | undefined,
  startEmbedder?: StartEmbedder,
): Omit<ModelMethods, "explain" | "explainPost"> {
  let started: Promise<Embedder> | undefined;

  function embedder(): Promise<Embedder> {
    if (started !== undefined) return started;
    if (transformer === undefined || startEmbedder === undefined) throw new Error("the model is closed");
    started = startEmbedder(transformer);
    // The embedder has its own copy, and this one would keep the whole file in memory.
    transformer = undefined;
    return started;
  }

  async function embedded(posts: readonly ModelInput[], signal?: AbortSignal): Promise<Features[]> {
    const texts = posts.map(({ text }) => text);
    const vectors = await (await embedder()).embed(texts, signal);
    return posts.map(({ features: { tokens, kinds, hashes, surface } }, at) => ({
      tokens,
      kinds,
      hashes,
      surface,
      vector: vectors[at],
    }));
  }

  const classifyMany: ModelMethods["classifyMany"] = async (posts, options, signal) =>
    (await embedded(posts, signal)).map((features) => classify(features, options));

  return {
    isSynchronous: false,
    classify: (post, options) => (post.features.vector === undefined ? refuse() : classify(post.features, options)),
    read: refuse,
    classifyMany,
    readMany: async (posts, signal) =>
      (await embedded(posts, signal)).map((features) => ({
        verdict: classify(features),
        vector: features.vector,
        tokenIds: features.hashes,
      })),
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
