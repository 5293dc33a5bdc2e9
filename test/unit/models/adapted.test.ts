import { adaptModel } from "../../../lib/model-store/adapt";
import { openModel } from "../../../lib/model-store/model-files";
import { baseOf } from "../../../lib/models/adapted/file";
import { evaluateOnCorpus } from "../../../lib/models/evaluate-corpus";
import { inputOf } from "../../../lib/models/input";
import { loadModel } from "../../../lib/models/load";
import { trainModel } from "../../../lib/models/train";
import { readFileSync } from "node:fs";
import { packagePath } from "../../../lib/package-path";
import { corpusOf, madeUpPosts, type Example } from "../../support/corpora";
import { describeWithRuntime } from "../../support/transformers";

const THREE = { negative: 40, neutral: 40, positive: 40 };
/** To this user, a schedule or an invoice is bad news. */
const strict = (posts: Example[]) =>
  posts.map((post) => (post.label === "neutral" ? { ...post, label: "negative" } : post));
const accuracyOf = (bytes: Uint8Array, posts: Example[]) =>
  evaluateOnCorpus(loadModel(bytes), corpusOf(posts)).accuracy;
const same = (one: Uint8Array, other: Uint8Array) => Buffer.compare(one, other) === 0;
let base: Uint8Array;

beforeAll(
  async () => void ({ bytes: base } = await trainModel(corpusOf(madeUpPosts(THREE)), { kind: "linear", tune: false })),
);

test("it learns where the user disagrees with the base, whose file it holds", async () => {
  const { bytes, report } = await adaptModel(base, strict(madeUpPosts(THREE, 2)));
  expect(accuracyOf(base, strict(madeUpPosts(THREE, 3)))).toBeLessThan(0.7);
  expect(accuracyOf(bytes, strict(madeUpPosts(THREE, 3)))).toBeGreaterThan(0.95);
  expect(report).toMatchObject({
    trainedOn: 120,
    base: loadModel(base).id,
    validation: { baseAccuracy: expect.closeTo(2 / 3, 1) },
  });
  expect(same(baseOf(bytes), base)).toBe(true);
});

test.each([1, 20])("%i labels of one class do not make it forget the others", async (count) => {
  const { bytes } = await adaptModel(base, madeUpPosts({ positive: count }, 2));
  expect(accuracyOf(bytes, madeUpPosts(THREE, 3))).toBeGreaterThan(0.95);
});

test("neither the order of the posts nor copies of them change its bytes", async () => {
  const posts = madeUpPosts(THREE, 2);
  const [first, second] = [
    await adaptModel(base, posts),
    await adaptModel(base, [...posts, ...posts.slice(0, 9)].reverse()),
  ];
  expect(same(first.bytes, second.bytes)).toBe(true);
});

test("given its old posts again it starts from its base, and given only new ones it keeps what it learned", async () => {
  const [old, fresh] = [strict(madeUpPosts(THREE, 2)), madeUpPosts({ positive: 5 }, 4)];
  const { bytes } = await adaptModel(base, old);
  expect(
    same((await adaptModel(bytes, [...old, ...fresh])).bytes, (await adaptModel(base, [...old, ...fresh])).bytes),
  ).toBe(true);
  const stacked = (await adaptModel(bytes, fresh)).bytes;
  expect(accuracyOf(stacked, strict(madeUpPosts(THREE, 3)))).toBeGreaterThan(0.95);
  expect(loadModel(stacked).heldOutLabel!(old[0].text)).toBe("negative");
});

test("it can be adapted again and again", async () => {
  let bytes = base;
  for (let seed = 2; seed < 9; seed++)
    ({ bytes } = await adaptModel(bytes, madeUpPosts({ negative: 2, positive: 2 }, seed)));
  expect(accuracyOf(bytes, madeUpPosts(THREE, 20))).toBeGreaterThan(0.95);
});

test("its held-out labels do not flatter it on labels that cannot be learned", async () => {
  const posts = Array.from({ length: 200 }, (_, at) => ({
    text: `the w${at} x${at}`,
    label: at % 2 ? "negative" : "positive",
  }));
  const { bytes, report } = await adaptModel(base, posts);
  const model = loadModel(bytes);
  const right = posts.filter(({ text, label }) => model.heldOutLabel!(text) === label).length;
  expect(accuracyOf(bytes, posts)).toBeGreaterThan(0.95);
  expect(right / 200).toBeLessThan(0.6);
  expect([report.validation.accuracy, model.heldOutLabel!("another post")]).toEqual([right / 200, undefined]);
});

test.each([
  [{ neutral: "__proto__" }, ["__proto__", "negative", "neutral", "positive"]],
  [{ negative: "anger", neutral: "news", positive: "joy" }, ["anger", "joy", "news"]],
])("with the labels renamed as %j it has %j", async (names: Record<string, string>, labels) => {
  const renamed = (seed: number) =>
    madeUpPosts(THREE, seed).map(({ text, label }) => ({ text, label: names[label] ?? label }));
  const { bytes } = await adaptModel(base, renamed(2));
  expect(loadModel(bytes).labels).toEqual(labels);
  expect(accuracyOf(bytes, renamed(3))).toBeGreaterThan(0.95);
});

test.each([
  [/no labelled posts/, [{ text: " ", label: "positive" }]],
  [/120 different labels/, madeUpPosts(THREE).map(({ text }, at) => ({ text, label: `row ${at}` }))],
])("it refuses posts that it cannot learn from: %s", (message, posts) =>
  expect(adaptModel(base, posts)).rejects.toThrow(message),
);

describeWithRuntime("from a model with a transformer", () => {
  test("it learns, and answers from its own file alone", async () => {
    const transformer = readFileSync(packagePath("test/fixtures/models/format-2/transformer.model"));
    const model = await openModel((await adaptModel(transformer, madeUpPosts(THREE))).bytes);
    const unseen = madeUpPosts(THREE, 2);
    const verdicts = await model.classifyMany(unseen.map(inputOf));
    expect(verdicts.filter(({ label }, at) => label === unseen[at].label).length).toBeGreaterThan(0.9 * unseen.length);
    expect(() => model.classify(inputOf(unseen[0]))).toThrow(/classifyMany/);
    await model.close();
  });
});
