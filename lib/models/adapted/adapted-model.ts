import type { SectionReader } from "../../arrays/sections";
import { NEUTRAL } from "../../post";
import type { Model, ModelMethods, Reading } from "../model";
import { modelOf } from "../model-methods";
import { readHeldOut, textKeyOf } from "./file";
import { openHead } from "./head";

/** Any model, with a head that has learned from a user's labels where to disagree with it. */
export function adaptedModel(base: Model, labels: readonly string[], sections: SectionReader): ModelMethods {
  const head = openHead(sections, { labels, baseLabels: base.labels });
  const heldOut = readHeldOut(sections, labels.length);
  const adapt = (reading: Reading): Reading => ({ ...reading, verdict: head(reading) });
  return modelOf({
    isSynchronous: base.isSynchronous,
    classify: (post, options) => head(base.read(post), options),
    read: (post) => adapt(base.read(post)),
    classifyMany: async (posts, options, signal) =>
      (await base.readMany(posts, signal)).map((reading) => head(reading, options)),
    readMany: async (posts, signal) => (await base.readMany(posts, signal)).map(adapt),
    neighbours: (post) => base.neighbours?.(post),
    heldOutLabel(text) {
      const place = heldOut.get(textKeyOf(text));
      return place === undefined ? base.heldOutLabel?.(text) : (labels.at(place) ?? NEUTRAL);
    },
    open: () => base.open(),
    close: () => base.close(),
  });
}
