import { readFileSync } from "node:fs";
import fc from "fast-check";
import { packagePath } from "../../../../lib/package-path";
import { AvroCodec } from "../../../../lib/pipeline/codecs/avro";
import { BadRecordError } from "../../../../lib/stream/rejection";
import type { Checkpoint } from "../../../../lib/stream/stateful-runner";
import { followTrends } from "../../../../lib/pipeline/trends/view";
import { addWatch, NameTakenError } from "../../../../lib/pipeline/trends/watches";
import type { Alert } from "../../../../lib/trends/alert";
import { WINDOW_SIZES } from "../../../../lib/trends/windows";
import { openPredictionsDecoder } from "../../../../lib/pipeline/codecs/predictions";
import { openTrendsCodecs, TrendsStage } from "../../../../services/trends/stage";
import { webhookBody } from "../../../../services/trends/webhook-body";
import { openPipeline, type TestPipeline } from "../../../support/pipeline";
import { sendPredictions, shiftingPredictions, totalOf } from "../../../support/trends";

const POSTS = shiftingPredictions();
/** Before the shift. */
const FIRST_PART = 1200;

let pipeline: TestPipeline;
beforeEach(async () => {
  pipeline = await openPipeline("in-process", 1);
  await sendPredictions(pipeline.transport, POSTS);
});
afterEach(() => pipeline.close());

/** A member that starts at one offset, reads up to another, and makes its last checkpoint. */
async function member(from: number, to: number, topicId?: string) {
  const stage = new TrendsStage(pipeline.context(), await openTrendsCodecs(pipeline.transport));
  await stage.restore(new Map([[0, from]]), { topicId });
  for (let offset = from; offset < to; offset++) {
    const envelopes = [{ item: POSTS[offset], enteredAt: 0, row: null }];
    stage.add({ envelopes, marker: null }, 0, { offset, timestamp: 0, key: null, value: null });
  }
  stage.prepareToStop();
  return stage.checkpoint(new Map([[0, to]]));
}

/** Writes a checkpoint's records, or only the first few. */
async function write({ outputs = [] }: Checkpoint, count = Infinity) {
  const all = outputs.flatMap(({ topic, records }) => records.map((record) => ({ topic, record })));
  for (const { topic, record } of all.slice(0, count)) await pipeline.transport.send(topic, [record]);
}

async function expectAllCountedAndOneAlert() {
  const view = pipeline.own(await followTrends(pipeline.transport));
  expect(WINDOW_SIZES.map((size) => totalOf(view.windows("all", size)))).toEqual(Array(3).fill(POSTS.length));
  expect(await pipeline.values("alerts")).toMatchObject([{ kind: "shift" }]);
}

test.each([
  ["nothing", 0],
  ["the baselines", 1],
  ["both snapshots", 2],
  ["some windows", 12],
  ["everything but the offsets", Infinity],
])("a crash after writing %s loses and repeats nothing", async (_name, count) => {
  await write(await member(0, FIRST_PART));
  await write(await member(FIRST_PART, POSTS.length - 100), count);
  await write(await member(FIRST_PART, POSTS.length));
  await expectAllCountedAndOneAlert();
});

test("a snapshot that lacks a part is passed over for the one before it", async () => {
  await write(await member(0, FIRST_PART));
  const avro = await AvroCodec.open(pipeline.transport.registry, "trends.state");
  const value = avro.encode({ version: 1, writer: "dead", sequence: 2, part: 0, parts: 2, bytes: Buffer.from("half") });
  await pipeline.transport.send("trends.state", [{ partition: 0, key: "counts/0/0", value }]);
  await write(await member(0, POSTS.length));
  await expectAllCountedAndOneAlert();
});

test("offsets that were saved for a topic say nothing of one that took its name", async () => {
  await write(await member(0, 100, "first"));
  await write(await member(0, 300, "first"));
  await write(await member(0, 500, "second"));
  const view = pipeline.own(await followTrends(pipeline.transport));
  expect(totalOf(view.windows("all", "day"))).toBe(800);
});

test("after the log is cut back, the posts that take the lost offsets are counted", async () => {
  const stage = new TrendsStage(pipeline.context(), await openTrendsCodecs(pipeline.transport));
  await write(await member(0, 100, "topic"));
  await stage.restore(new Map([[0, 100]]), { topicId: "topic" });
  stage.rewind(0, 60);
  await write(stage.checkpoint(new Map([[0, 60]])));
  await write(await member(60, 100, "topic"));
  const view = pipeline.own(await followTrends(pipeline.transport));
  expect(totalOf(view.windows("all", "day"))).toBe(140);
});

test("snapshots in format 1, made before the shift, still open", async () => {
  const avro = await AvroCodec.open(pipeline.transport.registry, "trends.state");
  for (const name of ["counts", "detector"]) {
    const bytes = readFileSync(packagePath("test", "fixtures", "trends", "format-1", `${name}.json.gz`));
    const value = avro.encode({ version: 1, writer: "old", sequence: 1, part: 0, parts: 1, bytes });
    await pipeline.transport.send("trends.state", [{ partition: 0, key: `${name}/1/0`, value }]);
  }
  // They end five minutes before it, which is too short a baseline without them.
  await write(await member(1400, POSTS.length));
  await expectAllCountedAndOneAlert();
});

test("the 101st watch is refused, and replacing one is not", async () => {
  const add = (name: string) => addWatch(pipeline.transport, { name, words: ["tea"] });
  for (let at = 0; at < 100; at++) await add(`w${at}`);
  await expect(add("more")).rejects.toThrow(/already 100 watches/);
  await expect(add("w7")).resolves.toMatchObject({ name: "w7" });
  const unasked = addWatch(pipeline.transport, { name: "w7", words: ["milk"] }, { replace: false });
  await expect(unasked).rejects.toThrow(NameTakenError);
});

test("in Slack's format a post can mention no one, and start no line of its own", () => {
  const text = "<!channel> <@U1> @everyone\n<http://a.test|b> &amp;";
  const alert = { id: "1", kind: "rising", until: 0, summary: text, terms: [text], examples: [{ text, copies: 1 }] };
  const message = JSON.parse(webhookBody(alert as Alert, "slack"));
  expect(message.mrkdwn).toBe(false);
  expect(message.text).not.toMatch(/[<>]|@\w/);
  expect(message.text.split("\n")).toHaveLength(4);
  expect(message.text).toContain("&lt;!channel&gt;");
});

test("the quick decoder reads what avsc wrote, and refuses a record that is cut short", async () => {
  const { registry } = pipeline.transport;
  const [avro, decoder] = [await AvroCodec.open(registry, "predictions"), await openPredictionsDecoder(registry)];
  const decode = (value: Buffer) => decoder.unpack({ offset: 0, timestamp: 0, key: null, value }, 0).envelopes[0].item;
  const text = fc.oneof(fc.constantFrom("a", "ab", "é", "Ã©"), fc.string({ unit: "grapheme" }));
  const time = fc.integer({ min: -1e15, max: 1e15 });
  const strings = {
    id: text,
    text,
    source: text,
    label: text,
    model: text,
    lang: fc.option(text),
    author: fc.option(text),
  };
  const read = fc.record({ ...strings, createdAt: fc.option(time), classifiedAt: time });
  const skipped = fc.record({
    confidence: fc.double(),
    scores: fc.dictionary(text, fc.double()),
    trueLabel: fc.option(text),
  });
  fc.assert(
    fc.property(read, skipped, fc.nat(), (fields, others, cut) => {
      const bytes = avro.encode({ ...fields, ...others });
      expect(decode(bytes)).toEqual(fields);
      expect(() => decode(bytes.subarray(0, cut % bytes.length))).toThrow(BadRecordError);
    }),
  );
});
