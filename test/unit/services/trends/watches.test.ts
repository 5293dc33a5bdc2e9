import { alertsOf } from "../../../../bench/trends/simulation";
import { AvroCodec } from "../../../../lib/pipeline/codecs/avro";
import { followTrends } from "../../../../lib/pipeline/trends/view";
import { addWatch, removeWatch } from "../../../../lib/pipeline/trends/watches";
import { sleep } from "../../../../lib/process/waiting";
import { tokenizeAndHash } from "../../../../lib/text/tokenize";
import { WINDOW_SIZES } from "../../../../lib/trends/windows";
import { startTrends } from "../../../../services/trends";
import { eventually } from "../../../support/eventually";
import { openPipeline, type TestPipeline } from "../../../support/pipeline";
import { predictionOf, sendPredictions, shiftingPredictions, totalOf } from "../../../support/trends";

const POSTS = shiftingPredictions().map((post, at) => ({ ...post, text: `${post.text} ${at % 4 ? "tea" : "milk"}` }));
const TEAS = POSTS.filter(({ text }) => text.endsWith("tea")).length;

let pipeline: TestPipeline;
beforeEach(async () => void (pipeline = await openPipeline("in-process")));
afterEach(() => pipeline.close());

async function start() {
  const { transport, own } = pipeline;
  const view = own(await followTrends(transport));
  const counts = (name: string, total: number) =>
    eventually(() =>
      expect(WINDOW_SIZES.map((size) => totalOf(view.windows(name, size)))).toEqual([total, total, total]),
    );
  return { transport, view, counts, service: own(await startTrends(pipeline.context())) };
}

test("a watch that is added again has nothing of the old one, though the service was stopped meanwhile", async () => {
  await addWatch(pipeline.transport, { name: "w", words: ["tea"] });
  const { transport, view, counts, service } = await start();
  await sendPredictions(transport, POSTS);
  await eventually(() => expect(view.alerts().map(({ watch }) => watch)).toEqual(["all", "w"]));
  await service.stop();
  await removeWatch(transport, "w");
  const again = await addWatch(transport, { name: "w", words: ["tea"] });
  await eventually(() => expect(view.watches()[1]).toEqual(again));
  expect([view.alerts().map(({ watch }) => watch), view.windows("w", "day")]).toEqual([["all"], []]);

  pipeline.own(await startTrends(pipeline.context()));
  await sendPredictions(transport, [predictionOf({ text: "tea" })]);
  await counts("w", 1);
});

test("counting back finds each post once, raises no old alert, and takes the mark off an edit", async () => {
  const { transport, view, counts } = await start();
  await sendPredictions(transport, POSTS);
  await counts("all", POSTS.length);
  await addWatch(transport, { name: "w", query: "tea", since: 0 });
  let live = 0;
  while (view.watches().length < 2 || view.status("w").countingBack !== null) {
    await sendPredictions(transport, [predictionOf({ text: "tea", createdAt: Date.now() })]);
    live++;
    await sleep(20);
  }
  await counts("w", TEAS + live);
  expect(view.alerts().map(({ watch }) => watch)).toEqual(["all"]);

  await addWatch(transport, { name: "w", query: "milk" });
  await eventually(() =>
    expect(view.status("w").earlierWordsUntil).toBe(view.windows("w", "minute").at(-1)!.start + 60_000),
  );
  await addWatch(transport, { name: "w", query: "milk", since: 0 });
  await counts("w", POSTS.length - TEAS);
  await eventually(() => expect(view.status("w")).toEqual({ countingBack: null, earlierWordsUntil: null }));
});

test("a backlog gives the file's alerts, and posts that then go back over its time are reported", async () => {
  const { transport } = pipeline;
  const avro = await AvroCodec.open(transport.registry, "predictions");
  for (const partition of [2, 0, 1]) {
    const own = POSTS.filter((_, at) => at % 3 === partition);
    await transport.send(
      "predictions",
      own.map((post) => ({ partition, key: post.id, value: avro.encode(post) })),
    );
  }
  const { view } = await start();
  const inOrder = POSTS.map((post) => ({
    ...post,
    time: post.createdAt!,
    features: tokenizeAndHash(post.text),
    watches: ["all"],
  }));
  await eventually(() => expect(view.alerts()).toEqual(alertsOf(inOrder)));
  expect(view.alerts()).toHaveLength(1);
  expect(view.outOfOrder()).toBeNull();
  await sendPredictions(transport, POSTS.slice(0, 300));
  await eventually(() => expect(view.outOfOrder()).toMatchObject({ posts: 300, from: POSTS[0].createdAt }));
});
