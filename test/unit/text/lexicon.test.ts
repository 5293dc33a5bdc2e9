import { createHash } from "node:crypto";
import fc from "fast-check";
import { CorpusBuilder } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import { inputOf } from "../../../lib/models/input";
import { loadModel } from "../../../lib/models/load";
import { trainModel } from "../../../lib/models/train";
import { getLexicon } from "../../../lib/text/lexicon/lexicon";
import { polarityOf } from "../../../lib/text/lexicon/polarity";
import { readSentiment } from "../../../lib/text/lexicon/read-sentiment";
import { anyPost } from "./any-post";

const scoreOf = (text: string) => readSentiment(featuresOf(text)).score;

describe("the lexicon", () => {
  // AFINN has good 3, bad -3, happy 3 and love 3.
  test.each([
    ["good", 3],
    ["very good", 3 * 1.4],
    ["slightly bad", -3 * 0.6],
    ["GOOD", 3 * 1.3],
    ["I am not happy", 3 * -0.75],
    ["isnt that bad", -3 * -0.5],
    ["no, I am happy", 3],
    ["not one of them was ever happy", 3],
    ["good but bad", 3 * 0.5 - 3],
    ["never been so happy", 3 * 1.4],
    ["can't wait", 3],
    ["looooove #happy", 6],
    ["not again 👍🏿 :-)))", 4],
    ["the bus leaves at six", 0],
  ])("scores %j as %d", (text, score) => {
    expect(scoreOf(text)).toBeCloseTo(score);
  });

  test("has the entries that saved models depend on", () => {
    const entries = JSON.stringify(Object.values(getLexicon()).map((table) => [...table].sort()));
    expect(createHash("sha256").update(entries).digest("hex").slice(0, 16)).toBe("97d946b5ea1a51f1");
  });
});

describe("a lexicon model", () => {
  const train = async () => loadModel((await trainModel(new CorpusBuilder().finish(), { kind: "lexicon" })).bytes);

  test("needs no posts, and answers in three classes", async () => {
    const model = await train();
    const texts = ["not bad at all 😂", "not good", "🤦‍♀️", "🥰", "good and bad", "the bus leaves at six"];
    const verdicts = texts.map((text) => model.classify(inputOf({ text })));
    expect(verdicts.map(({ label }) => label).join(" ")).toBe("positive negative negative positive neutral neutral");
    expect(verdicts.map(({ matched }) => matched)).toEqual([true, true, true, true, true, false]);
  });

  test("gives the label that --label-by lexicon gives", async () => {
    const model = await train();
    fc.assert(fc.property(anyPost, (text) => model.classify(inputOf({ text })).label === polarityOf(scoreOf(text))));
  });
});
