import { loadModel } from "../../../../lib/models/load";
import { Catalogue } from "../../../../lib/pipeline/broadcast/catalogue";
import { activateModel, publishModel } from "../../../../lib/pipeline/broadcast/publish";
import { candidateStandings } from "../../../../lib/pipeline/broadcast/standings";
import { sendFeedback, takeBack, type NewFeedback } from "../../../../lib/pipeline/feedback/send";
import { FeedbackView } from "../../../../lib/pipeline/feedback/view";
import { ingest } from "../../../../services/ingest";
import { startServices } from "../../../../services";
import { startLshIndex } from "../../../../services/lsh-index";
import { eventually } from "../../../support/eventually";
import { dialectModel, dialectPosts } from "../../../support/feedback";
import { generatedPosts, openPipeline, type TestPipeline } from "../../../support/pipeline";

const KEEP = { keepModels: 2 };
let pipeline: TestPipeline;
let view: FeedbackView;
let weak: Uint8Array;

const catalogue = () => Catalogue.read(pipeline.transport);
const activeId = async () => (await catalogue()).history()[0];
const reviews = (count: number, seed: number): NewFeedback[] =>
  dialectPosts(count, seed).map((post) => ({ ...post, random: true }));
const standingsOnce = (holds: (standings: ReturnType<typeof candidateStandings>) => void) =>
  eventually(async () => {
    const standings = candidateStandings(await catalogue());
    holds(standings);
    return standings;
  });

async function startBuilder(promote: "manual" | "auto") {
  const context = pipeline.context();
  pipeline.own(await startLshIndex(context, { ...KEEP, corpusTimeout: 60_000, promote, promotionGap: 3_600_000 }));
  return context;
}

beforeAll(async () => (weak = await dialectModel("partly")));
beforeEach(async () => {
  pipeline = await openPipeline("in-process");
  view = await FeedbackView.read(pipeline.transport);
  await publishModel(pipeline.transport, weak, KEEP);
});
afterEach(() => pipeline.close());

test("a later label replaces the earlier one, a review stays a review, and a label can be taken back", async () => {
  const serving = loadModel(weak);
  await sendFeedback(view, [{ text: "tea &amp; cake", label: "negative", random: true }], serving);
  expect(await sendFeedback(view, [{ text: "tea & cake", label: "negative" }], serving)).toBe(0);
  await sendFeedback(view, [{ text: "tea & cake", label: "positive" }], serving);
  const stored = async () => (await FeedbackView.read(pipeline.transport)).labels();
  expect(await stored()).toMatchObject([{ label: "positive", random: true, model: serving.id }]);
  await expect(sendFeedback(view, [{ text: "tea", label: "postive" }], serving)).rejects.toThrow(/no label "postive"/);
  expect(await takeBack(view, ["tea & cake", "never labelled"])).toBe(1);
  expect(await stored()).toEqual([]);
});

test("corrections make a candidate and prove nothing; reviews prove it, and it waits for a person", async () => {
  const { metrics } = await startBuilder("manual");
  await sendFeedback(view, dialectPosts(100, 1));
  const [{ model }] = await standingsOnce((standings) => expect(standings).toMatchObject([{ reviews: 0 }]));
  // The posts that it learned from are no evidence, even if they come again as reviews.
  await sendFeedback(view, [...reviews(100, 1), ...reviews(120, 2)], loadModel(weak));
  const [newer, proved] = await standingsOnce((standings) => expect(standings).toHaveLength(2));
  expect(proved).toMatchObject({ model, reviews: 120, proved: true, lacks: expect.stringContaining("for a person") });
  expect(newer).toMatchObject({ reviews: 0, proved: false });
  expect(await activeId()).toBe(loadModel(weak).id);
  expect(await metrics.registry.metrics()).toMatch(/undertone_review_accuracy\{window="recent".* 0\.[4-8]/);
});

test("reviews that come at once promote a model, and the same evidence does not undo a rollback", async () => {
  await startBuilder("auto");
  await sendFeedback(view, reviews(400, 3));
  await eventually(async () => expect((await catalogue()).activations().at(-1)?.automatic).toBe(true));
  await activateModel(pipeline.transport, loadModel(weak).id);
  // Near-copies of the old reviews are the same evidence too.
  await sendFeedback(view, [
    ...reviews(400, 3).map((post) => ({ ...post, text: `RT @a: ${post.text}` })),
    ...reviews(50, 4).map((post) => ({ ...post, random: false })),
  ]);
  const standings = await standingsOnce(([newest]) => expect(newest.lacks).toContain("needs reviews"));
  await eventually(async () => expect((await catalogue()).candidates()[0].trainedOn).toBeGreaterThan(440));
  expect(standings.map(({ reviews }) => reviews)).toEqual(standings.map(() => 0));
  expect(await activeId()).toBe(loadModel(weak).id);
});

test("a flood of copies counts once; real reviews then promote a published candidate, and the next must wait", async () => {
  const candidate = { ...KEEP, candidate: true };
  const { model } = await publishModel(pipeline.transport, await dialectModel("mostly"), candidate);
  await startBuilder("auto");
  const [{ text, label }] = dialectPosts(1, 5);
  const flood = Array.from({ length: 500 }, (_, n) => ({ text: `@user${n} ${text} #${n}`, label, random: true }));
  await sendFeedback(view, flood);
  await standingsOnce((standings) => expect(standings).toMatchObject([{ model, reviews: 1, proved: false }]));
  await sendFeedback(view, reviews(140, 6));
  await eventually(async () => expect(await activeId()).toBe(model));

  const next = await publishModel(pipeline.transport, await dialectModel("wholly"), candidate);
  await sendFeedback(view, reviews(500, 7));
  await standingsOnce((standings) => {
    expect(standings.find((standing) => standing.model === next.model)?.lacks).toContain("will be promoted at");
  });
  expect(await activeId()).toBe(model);
});

test("a corpus may be sealed as a candidate, and candidates never prune the model to roll back to", async () => {
  const { transport } = pipeline;
  const active = await publishModel(transport, await dialectModel("mostly"), KEEP);
  pipeline.own(await startServices(["clean", "featurize"], pipeline.context()));
  await startBuilder("manual");
  for (const seed of [1, 2, 3, 4]) {
    await publishModel(transport, await dialectModel("partly", seed), { ...KEEP, candidate: true });
  }
  const corpus = { name: "more", options: { kind: "bayes" }, isCandidate: async () => true } as const;
  const source = (async function* () {
    yield { posts: generatedPosts(100) };
  })();
  await ingest(pipeline.context(), source, { corpus });
  await eventually(async () => {
    const now = await catalogue();
    expect(now.candidates().map(({ corpus }) => corpus)).toEqual(["more", null, null]);
    expect(now.history().map((id) => now.manifestOf(id)?.model)).toEqual([active.model, loadModel(weak).id]);
  });
});
