import type { SectionReader } from "../arrays/sections";
import { openClassifier, verdictOf } from "./classifier";
import type { Header } from "./file/header";
import type { TextKind } from "./kind";
import type { ModelMethods } from "./model";
import { modelOf } from "./model-methods";
import { scaleShares } from "./shares";

/** A model that reads the word tokenizer's features. */
export function wordModel(header: Header, sections: SectionReader): ModelMethods {
  const { classify, scorer } = openClassifier(header, sections);
  return synchronousModel({
    classify: (post, options) => classify(post.features, options),
    read: ({ features }) => ({ verdict: classify(features), tokenIds: features.hashes }),
    neighbours: ({ features }) => scorer.neighbours?.(features),
  });
}

/** A model with a tokenizer of its own. */
export function textModel(kind: TextKind, header: Header, sections: SectionReader): ModelMethods {
  const scorer = kind.open({ labels: header.labels, parameters: header.parameters, sections });
  const shares = new Float64Array(header.labels.length);
  const classify: ModelMethods["classify"] = (post, options) => {
    for (let label = 0; label < shares.length; label++) shares[label] = 0;
    return verdictOf(header, shares, scaleShares(shares, scorer.score(post.text, shares)), options);
  };
  return synchronousModel({
    classify,
    read: (post) => ({ verdict: classify(post), vector: scorer.vector?.(), tokenIds: scorer.tokenIds?.() }),
  });
}

function synchronousModel(core: Pick<ModelMethods, "classify" | "read" | "neighbours">): ModelMethods {
  return modelOf({
    ...core,
    isSynchronous: true,
    classifyMany: async (posts, options) => posts.map((post) => core.classify(post, options)),
    readMany: async (posts) =>
      posts.map((post) => {
        const { verdict, vector, tokenIds } = core.read(post);
        return { verdict, vector: vector?.slice(), tokenIds: tokenIds?.slice() };
      }),
    open: () => Promise.resolve(),
    close: () => Promise.resolve(),
  });
}
