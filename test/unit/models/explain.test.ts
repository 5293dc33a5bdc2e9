import { adapt, load, readPosts, train, type Classifier } from "../../../index";
import { planExplanation } from "../../../lib/models/explain";
import { TEXT_KINDS } from "../../../lib/models/kinds";
import { packagePath } from "../../../lib/package-path";
import { madeUpPosts } from "../../support/corpora";
import { expectPlainSigns, PLAIN_SENTENCES } from "../../support/plain-sentences";

function explainBy(scoreOf: (words: string[]) => number, text: string) {
  const plan = planExplanation(text, 1000);
  return plan.explain(plan.texts.map((variant) => [scoreOf(variant.split(" ")), 0]));
}

test("a word gets its own effect, and half of what it does with another", () => {
  const scoreOf = (words: string[]) =>
    0.1 + (words.includes("bad") ? -0.05 : 0) + (words.includes("not") && words.includes("bad") ? 0.6 : 0);
  expect(explainBy(scoreOf, "it is not bad at all")).toEqual({
    words: [
      { word: "not", weight: 0.3 },
      { word: "bad", weight: 0.25 },
    ],
    baseline: 0.1,
    rest: 0,
  });
});

test("two words that each settle the answer share it, though taking either out changes nothing", () => {
  const { words } = explainBy(
    (some) => (some.includes("wonderful") || some.includes("lovely") ? 1 : 0.5),
    "wonderful lovely day",
  );
  expect(words.map(({ weight }) => weight)).toEqual([0.25, 0.25]);
});

test("the words of a long post that are not listed are in the rest", () => {
  const text = Array.from({ length: 100 }, (_, at) => `w${at}`).join(" ");
  const { words, rest } = explainBy((some) => some.filter(Boolean).length / 100, text);
  expect([words.map(({ weight }) => weight), rest]).toEqual([Array(10).fill(0.01), 0.9]);
});

const MODELS: [string, () => Promise<Classifier>][] = [
  ...["starter", ...Object.keys(TEXT_KINDS)].map((name): [string, () => Promise<Classifier>] => [
    name,
    () => load(name),
  ]),
  ["the demo's model", () => train(readPosts(packagePath("assets/sample.csv")), { keepTexts: true })],
];

describe.each(MODELS)("%s", (_name, open) => {
  let model: Classifier;
  beforeAll(async () => void (model = await open()));
  test.each(PLAIN_SENTENCES)("explains %j by the words that a person would name", (...row) =>
    expectPlainSigns(model, ...row),
  );
});

test("nearest posts are shown as they were written, not as an export escaped them", async () => {
  const posts = [...madeUpPosts({ negative: 10, positive: 10 }), { text: "love AT&amp;T &lt;3", label: "positive" }];
  const model = await train(posts, { keepTexts: true, tune: false });
  for (const each of [model, await adapt(model, posts)]) {
    expect(each.classify("love AT&T <3", { explain: true }).explanation!.neighbours![0].text).toBe("love AT&T <3");
  }
});
