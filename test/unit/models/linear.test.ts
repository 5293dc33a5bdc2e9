import { inputOf } from "../../../lib/models/input";
import { loadModel, readStoredModel } from "../../../lib/models/load";
import { trainModel } from "../../../lib/models/train";
import type { TrainOptions } from "../../../lib/models/train-options";
import peer from "../../fixtures/models/scikit-learn.json";
import { corpusOf, madeUpPosts } from "../../support/corpora";

const PLAIN: TrainOptions = {
  kind: "linear",
  features: ["words"],
  weighting: "count",
  normalize: false,
  minCount: 1,
  labelPower: 0,
  tune: false,
  calibrate: false,
};

describe.each(peer.cases)(
  "$classes classes, penalty $penalty, L1 ratio $l1Ratio, weights $classWeights",
  ({ classes, chances, ...options }) => {
    const corpus = corpusOf(
      peer.texts.map((text, row) => ({ text, label: `class ${Math.min(peer.groups[row], classes - 1)}` })),
    );

    async function largestGap(solving: TrainOptions) {
      const model = loadModel((await trainModel(corpus, { ...PLAIN, ...(options as TrainOptions), ...solving })).bytes);
      const gaps = peer.queries.flatMap((text, query) =>
        model.classify(inputOf({ text })).scores.map((score, label) => Math.abs(score - chances[query][label])),
      );
      return Math.max(...gaps);
    }

    test("lbfgs converges to scikit-learn's chances", async () => {
      expect(await largestGap({ solver: "lbfgs", tolerance: 0, iterations: 1000 })).toBeLessThan(1e-5);
    });

    test("adagrad, given many passes, comes near them", async () => {
      expect(await largestGap({ solver: "adagrad", iterations: 2000, learningRate: 0.5 })).toBeLessThan(0.02);
    });
  },
);

test("an L1 penalty leaves weights only to the twelve words that tell the label", async () => {
  const corpus = corpusOf(madeUpPosts({ negative: 200, positive: 200 }));
  const { bytes } = await trainModel(corpus, { ...PLAIN, penalty: 0.02, l1Ratio: 1, tolerance: 1e-9 });
  const weights = readStoredModel(bytes).sections.get("linear.weights", "f32").subarray(0, -1);
  expect(weights.filter((weight) => weight !== 0)).toHaveLength(12);
});
