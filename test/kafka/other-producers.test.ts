import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { SchemaRegistry, SchemaType } from "@kafkajs/confluent-schema-registry";
import { ConfigResourceTypes, Kafka, logLevel } from "kafkajs";
import { readSchema } from "../../lib/pipeline/codecs/schema-files";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { eventually } from "../support/eventually";
import { jetstreamPost, mastodonStatus, searchPage, tweet } from "../support/feed-servers";
import { testCluster } from "../support/kafka";
import { describeWith, findTool } from "../support/needs";
import { useLiveLane } from "./live-lane";

const cluster = testCluster()!;
const CODECS = ["gzip", "snappy", "lz4", "zstd"];

describeWith({ Kafka: cluster, kcat: findTool("kcat") }, "records that other producers write to `posts`", () => {
  const { prefix, env, predictionsWith } = useLiveLane();
  const topic = `${prefix}posts`;
  const scratch = scratchFolder();

  function kcat(args: string[], input = "") {
    const run = promisify(execFile)("kcat", ["-b", cluster.brokers.join(","), "-t", topic, ...args]);
    run.child.stdin!.on("error", () => undefined).end(input);
    return run;
  }
  const produceLines = (lines: string[], ...args: string[]) => kcat(["-P", ...args], `${lines.join("\n")}\n`);
  const produceJson = (values: object[], ...args: string[]) =>
    produceLines(
      values.map((value) => JSON.stringify(value)),
      ...args,
    );

  /** kcat sends each file as one record, whatever bytes it holds. */
  function produceBytes(values: Buffer[]) {
    values.forEach((value, index) => writeFileSync(join(scratch, `${index}`), value));
    return kcat(["-P", ...values.map((_value, index) => join(scratch, `${index}`))]);
  }

  /** Registers a record schema with the registry's own client, and encodes `value` with it. */
  async function avro(fields: object[], value: object) {
    const registry = new SchemaRegistry({ host: cluster.registry });
    const schema = JSON.stringify({ type: "record", namespace: "undertone", name: "Post", fields });
    return registry.encode(
      (await registry.register({ type: SchemaType.AVRO, schema }, { subject: `${topic}-value` })).id,
      value,
    );
  }

  /** The compression in which the broker holds the newest batch, as librdkafka reports on fetching it. */
  async function storedCompression() {
    const { stderr } = await kcat(["-C", "-o", "-1", "-c", "1", "-d", "fetch,msg"]);
    return /Enqueue \d+ message.*, (\w+)\)/.exec(stderr)?.[1];
  }

  /** Sends about 150 KB, which spans several blocks of each codec, and expects all of it back. */
  async function expectBatchToPass(name: string, stored: string, ...args: string[]) {
    const texts = Array.from(
      { length: 500 },
      (_, number) => `${name} ${number} ${"what a day 😂 ".repeat(number % 37)}!`,
    );
    await produceJson(
      texts.map((text) => ({ text })),
      "-X",
      "linger.ms=300",
      ...args,
    );
    expect(await storedCompression()).toBe(stored);
    expect((await predictionsWith(name, texts.length)).map(({ text }) => text)).toEqual(texts);
  }

  test("JSON of every known shape is classified, with its own id", async () => {
    const text = "shapely: I love this";
    const shapes: [string, string, object][] = [
      ["plain", "json", { id: "plain", text }],
      [
        "11",
        "x",
        { id_str: "11", text: "shap…", extended_tweet: { full_text: text }, user: { screen_name: "user_1" } },
      ],
      ["12", "x", { tweet: { id_str: "12", full_text: text } }],
      [tweet(1).id, "x", { data: tweet(1, text), matching_rules: [] }],
      [tweet(2).id, "x", searchPage([tweet(2, text)])],
      [tweet(3).id, "x", { ...tweet(3, text), author: { username: "user_1" } }],
      ["at://did:plc:user1/app.bsky.feed.post/k4", "bluesky", jetstreamPost(4, text)],
      ["5", "mastodon", mastodonStatus(5, `<p>${text}</p>`)],
      ["c6", "reddit", { id: "c6", body: text, created_utc: 1_600_000_000, subreddit: "test" }],
      ["s7", "reddit", { id: "s7", title: text, selftext: "", created_utc: 1_600_000_000, subreddit: "test" }],
    ];
    await produceJson(shapes.map(([, , value]) => value));
    await produceLines([`{"id":1900000000000000009,"text":"${text}"}`]);
    const expected = [...shapes, ["1900000000000000009", "json"]].map(([id, source]) => ({
      id,
      source,
      text,
      label: "positive",
    }));
    expect(await predictionsWith("shapely", expected.length)).toMatchObject(expected);
  });

  test("a post without an id takes its record's key, or else its place", async () => {
    await produceLines(['key-1|{"text":"keyed"}', 'key-2|{"id":"own","text":"keyed"}'], "-K", "|");
    await produceJson([{ text: "keyed" }, { text: "keyed" }]);
    const ids = (await predictionsWith("keyed", 4)).map(({ id }) => id);
    expect(ids.slice(0, 2)).toEqual(["key-1", "own"]);
    expect(new Set(ids).size).toBe(4);
  });

  test.each(CODECS)("%s batches as librdkafka writes them", (codec) =>
    expectBatchToPass(`librdkafka-${codec}`, codec, "-z", codec),
  );

  // A topic with a compression of its own has the broker rewrite each batch, with the Java client's code.
  test.each(CODECS)("%s batches as Java writes them", async (codec) => {
    await setTopicCompression(codec);
    try {
      await eventually(async () => {
        await produceJson([{ text: "has the setting arrived?" }]);
        expect(await storedCompression()).toBe(codec);
      });
      await expectBatchToPass(`java-${codec}`, codec);
    } finally {
      await setTopicCompression("producer");
    }
  });

  async function setTopicCompression(value: string) {
    const admin = new Kafka({ brokers: cluster.brokers, logLevel: logLevel.NOTHING }).admin();
    const resources = [
      { type: ConfigResourceTypes.TOPIC, name: topic, configEntries: [{ name: "compression.type", value }] },
    ];
    await admin.connect();
    await admin.alterConfigs({ validateOnly: false, resources }).finally(() => admin.disconnect());
  }

  test("Avro of an older and of a newer compatible schema is classified", async () => {
    const { fields } = JSON.parse(readSchema("post")) as { fields: { name: string }[] };
    const older = fields.filter(({ name }) => name === "id" || name === "text");
    const newer = [{ name: "likes", type: { type: "array", items: "long" }, default: [] }, ...fields];
    await produceBytes([
      await avro(older, { id: "older", text: "evolved" }),
      await avro(newer, { likes: [1, 2], id: "newer", text: "evolved", label: "positive", source: "app" }),
    ]);
    expect(await predictionsWith("evolved", 2)).toMatchObject([
      { id: "older", source: "kafka", trueLabel: null },
      { id: "newer", source: "app", trueLabel: "positive" },
    ]);
  });

  test("anything else is a dead letter with its reason and its bytes, and the posts behind it go on", async () => {
    const required = ["id", "text"].map((name) => ({ name, type: "string" }));
    const whole = await avro(required, { id: "cut", text: "short of its end" });
    const alien = await avro([{ name: "celsius", type: "double", default: 0 }], { celsius: 21 });
    const records: [string, Buffer][] = [
      ["unknown-format", Buffer.from("plain words")],
      ["unknown-format", Buffer.from([0xff, 0xd8, 0xff, 0xe0])],
      ["invalid-json", Buffer.from('{"text":"never closed')],
      ["invalid-json", Buffer.from('{"celsius":21}')],
      ["invalid-utf8", Buffer.from('{"text":"café"}', "latin1")],
      ["unknown-schema", Buffer.from([0, 0x7f, 0, 0, 0, 2, 0x61])],
      ["invalid-avro", whole.subarray(0, -3)],
      ["incompatible-schema", alien],
    ];
    await produceBytes(records.map(([, value]) => value));
    await produceLines(["tombstone|", 'next|{"text":"survivor"}'], "-K", "|", "-Z");
    await predictionsWith("survivor", 1);

    const expected = records.map(([reason, value]) => ({ stage: "clean", reason, value: value.toString("base64") }));
    await eventually(async () => {
      const letters = jsonLines((await runCli(["dead-letters", "list", "--json"], { env })).stdout);
      expect(letters).toMatchObject([...expected, { reason: "null-value", value: null }]);
    });
  });
});
