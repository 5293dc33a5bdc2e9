import { POLARITIES, polarityShares } from "../../text/lexicon/polarity";
import { readSentiment } from "../../text/lexicon/read-sentiment";
import type { ModelKind } from "../kind";

/** Adds up the valences of a post's words and faces. It learns nothing, so its file is only a header. */
export const lexicon: ModelKind = {
  fixedLabels: POLARITIES,
  defaults: () => ({}),
  fit: () => ({}),
  open: () => ({
    score(features, scores) {
      const { hits, score } = readSentiment(features);
      const shares = polarityShares(score);
      for (let label = 0; label < shares.length; label++) scores[label] = shares[label];
      return hits.length > 0;
    },
  }),
};
