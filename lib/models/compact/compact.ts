import type { TextKind } from "../kind";
import { softmax } from "../shares";
import { plainKernel } from "./kernel";
import { prepare } from "./prepare";
import { simdKernel } from "./simd-kernel";
import { readVocabulary } from "./vocabulary";
import { POOLED_SIZE, readWeights, UNIT, WIDTH } from "./weights";

/** A small convolutional net over a unigram tokenizer's pieces, with a linear head on their maximum and mean. */
export const compact: TextKind = {
  open({ labels, sections }) {
    const vocabulary = readVocabulary(sections);
    const weights = readWeights(sections, vocabulary.unknownId + 1, labels.length);
    const { tokenize, ids, pool, pooled } = simdKernel(vocabulary, weights) ?? plainKernel(vocabulary, weights);
    const head = weights.head.slice();
    const vector = new Float32Array(POOLED_SIZE);
    let count = 0;

    return {
      score(text, scores) {
        count = tokenize(prepare(text));
        if (count === 0) {
          vector.fill(0);
          return false;
        }
        pool(count);
        const meanUnit = 1 / (UNIT * count);
        for (let at = 0; at < WIDTH; at++) {
          vector[at] = pooled[at] / UNIT;
          vector[WIDTH + at] = pooled[WIDTH + at] * meanUnit;
        }
        for (let label = 0, weight = 0; label < scores.length; label++) {
          let logit = 0;
          for (let at = 0; at < POOLED_SIZE; at++) logit += head[weight++] * vector[at];
          scores[label] = logit + head[weight++];
        }
        softmax(scores);
        return true;
      },
      vector: () => vector,
      tokenIds: () => ids.subarray(0, count),
    };
  },
};
