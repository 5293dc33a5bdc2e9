import fc from "fast-check";
import { postFilter } from "../../../../services/monitor/api/post-filter";
import { MAX_LABELS } from "../../../../services/monitor/live/label-slots";
import { LiveSummary } from "../../../../services/monitor/live/live-summary";
import { TermCounts } from "../../../../services/monitor/live/term-counts";
import { prediction } from "../../../support/monitor";

const START = Date.UTC(2026, 0, 1);
const everything = () => true;

function startSummary() {
  const clock = { now: START };
  return { clock, summary: new LiveSummary(() => clock.now) };
}

test("counts and the confusion matrix equal a plain tally, whatever the labels are called", () => {
  const label = fc.constantFrom("negative", "positive", "__proto__", "constructor", "");
  const batches = fc.array(fc.array(fc.record({ label, trueLabel: label }), { minLength: 1 }), { minLength: 1 });
  fc.assert(
    fc.property(batches, (batches) => {
      const { summary } = startSummary();
      let posts = 0;
      batches.forEach((batch) => summary.add(batch.map((one) => prediction({ ...one, text: `post ${posts++}` }))));
      const { labels, confusion, total } = summary.snapshot();
      const all = batches.flat();
      const countOf = (label: string, truth?: string) =>
        all.filter((one) => one.label === label && (truth ?? one.trueLabel) === one.trueLabel).length;
      expect(total).toBe(all.length);
      expect(labels.map(({ count }) => count)).toEqual(labels.map(({ label }) => countOf(label)));
      expect(confusion!.counts).toEqual(labels.map((truth) => labels.map(({ label }) => countOf(label, truth.label))));
    }),
    { numRuns: 30 },
  );
});

test("posts on a loop count once towards the accuracy, and the bundled sample's are known as model-written", () => {
  const { summary } = startSummary();
  const sample = ["one", "two"].map((text) => prediction({ text, trueLabel: "positive", source: "model-written" }));
  for (let round = 0; round < 100; round++) summary.add(sample);
  expect(summary.snapshot()).toMatchObject({ total: 200, confusion: { counts: [[2]], isModelWritten: true } });
  summary.add([prediction({ text: "three", trueLabel: "positive" })]);
  expect(summary.snapshot().confusion).toMatchObject({ counts: [[3]], isModelWritten: false });
});

test("a filter finds what a person reads in a post", () => {
  const { summary } = startSummary();
  summary.add(["AT&amp;T again", "love it &lt;3", "other"].map((text) => prediction({ text })));
  const found = (match: string) => summary.recent.newest(0, postFilter({ match }), 10).map(({ text }) => text);
  expect([found("at&t"), found("<3")]).toEqual([["AT&T again"], ["love it <3"]]);
});

test("each model has its own confusion matrix", () => {
  const { summary } = startSummary();
  summary.add([
    prediction({ model: "old", trueLabel: "negative" }),
    prediction({ model: "new", trueLabel: "positive" }),
  ]);
  expect(summary.snapshot("old").confusion!.counts.flat()).toEqual([0, 0, 1, 0]);
  expect(summary.snapshot("new").confusion!.counts.flat()).toEqual([1, 0, 0, 0]);
  expect(summary.snapshot("unused").confusion!.model).toBe("new");
});

test("a steady stream has the same rate in every range, and falls to 0 when it ends", () => {
  const { clock, summary } = startSummary();
  for (let second = 0; second < 700; second++, clock.now += 1000) summary.add(Array(5).fill(prediction()));
  const { history, postsPerSecond } = summary.snapshot();
  expect(postsPerSecond).toBe(5);
  expect(history.minutes.rates).toEqual([Array(120).fill(5)]);
  expect(history.hour.rates).toEqual([Array(24).fill(5)]);
  expect(history.day).toEqual({ times: [START / 1000, START / 1000 + 600], rates: [[5, 5]] });
  clock.now += 200_000;
  expect(summary.snapshot().history.minutes.rates).toEqual([Array(120).fill(0)]);
});

test("a cloud leads with the words that set its label apart, and hashtags are ranked by posts", () => {
  const { summary } = startSummary();
  const posts = (count: number, label: string, text: string) => Array(count).fill(prediction({ label, text }));
  summary.add([
    ...posts(6, "positive", "the weather is lovely #Sun"),
    ...posts(3, "positive", "the weather #tea #tea #tea #tea"),
    ...posts(9, "negative", "the weather is grim @user_1 http://example.com"),
  ]);
  const [positive, negative] = summary.snapshot().labels;
  expect(positive.words.map(({ term }) => term)).toEqual(["lovely", "weather"]);
  expect(negative.words.map(({ term }) => term)).toEqual(["grim", "weather"]);
  expect(positive.hashtags).toEqual([
    { term: "#sun", weight: 0.667 },
    { term: "#tea", weight: 0.333 },
  ]);
});

test("after a day of ever new labels, models and words, the snapshot is small and a new hashtag still leads", () => {
  const { clock, summary } = startSummary();
  for (let minute = 0; minute < 1440; minute++, clock.now += 60_000) {
    const names = Array.from({ length: 10 }, (_, n) => `x${minute}y${n}`);
    summary.add(Array(5).fill(prediction({ text: minute < 1400 ? "#stale" : "#fresh" })));
    summary.add(
      names.map((name) => prediction({ label: name, trueLabel: name, model: name, text: `${name} #${name}` })),
    );
  }
  const snapshot = summary.snapshot();
  expect(snapshot.labels).toHaveLength(MAX_LABELS);
  expect(snapshot.labels.reduce((sum, { count }) => sum + count, 0)).toBe(1440 * 15);
  expect(snapshot.labels[0].hashtags[0].term).toBe("#fresh");
  expect(JSON.stringify(snapshot).length).toBeLessThan(50_000);
  expect(summary.recent.newest(0, everything, Infinity)).toHaveLength(4096);
});

test("term counts keep the frequent terms exactly, and no more terms than their capacity", () => {
  const counts = new TermCounts(10);
  for (let n = 0; n < 1000; n++) ["frequent", `rare${n}`].forEach((term) => counts.add(term));
  expect(counts.top(Infinity).length).toBeLessThanOrEqual(10);
  expect(counts.top(1)).toEqual([["frequent", 1000]]);
});

test("the feed gives only what is new to a reader, readable and cut between characters", () => {
  const { summary } = startSummary();
  summary.add(["seen", "tea &amp; cake", `a${"😂".repeat(5000)}`].map((text) => prediction({ text })));
  const texts = summary.recent.newest(1, everything, 10).map(({ text }) => text);
  expect(texts).toEqual(["tea & cake", `a${"😂".repeat(299)}…`]);
});

test("a confidence that is no number does not spoil the mean", () => {
  const { summary } = startSummary();
  summary.add([prediction({ confidence: NaN }), prediction({ confidence: 1 })]);
  expect(summary.snapshot().meanConfidence).toBe(0.5);
});
