import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { Kafka, logLevel, Partitioners, type Transaction } from "kafkajs";
import { seededRandom } from "../../lib/arrays/random";
import { replayDeadLetters } from "../../lib/pipeline/dead-letters/replay";
import { connectKafka } from "../../lib/pipeline/transports";
import { followTopic } from "../../lib/stream/reading";
import { readStatus } from "../../lib/pipeline/status";
import { HOP } from "../../lib/pipeline/topology";
import type { IncomingRecord } from "../../lib/stream/transport";
import { startClean } from "../../services/clean";
import { callRegistry } from "../support/cluster/registry-front";
import { warningsInto } from "../support/cluster/warnings";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith, findTool } from "../support/needs";
import { openPipeline, silent, type TestPipeline } from "../support/pipeline";

describeWith({ Kafka: testCluster(), kcat: findTool("kcat") }, "topics that others write to", () => {
  const { brokers = [], registry = "" } = testCluster() ?? {};
  const kafka = new Kafka({
    brokers,
    logLevel: logLevel.NOTHING,
    retry: { initialRetryTime: 20, maxRetryTime: 500, retries: 60 },
  });
  const admin = kafka.admin();
  const connected: { disconnect(): Promise<void> }[] = [admin];
  let pipeline: TestPipeline;
  let topic: string;

  beforeAll(async () => {
    pipeline = await openPipeline("kafka", 1);
    topic = `${pipeline.cluster.prefix}posts`;
    await admin.connect();
  });
  afterAll(async () => {
    await Promise.all(connected.map((client) => client.disconnect()));
    await pipeline.close();
  });

  async function openProducer(transactionalId?: string) {
    const producer = kafka.producer({ transactionalId, createPartitioner: Partitioners.DefaultPartitioner });
    connected.push(producer);
    await producer.connect();
    return producer;
  }

  const posts = (...ids: string[]) => ({ topic, messages: ids.map((id) => ({ key: id, value: '{"text":"fine"}' })) });
  const keysOf = (records: IncomingRecord[]) => records.map(({ key }) => String(key));
  const cleanedIds = async () =>
    (await pipeline.values("posts.clean")).flatMap(({ entries }) => entries.map(({ post }) => post.id));
  const lag = async () => (await pipeline.transport.describeGroup(HOP.clean)).lag;
  const untilMarked = () =>
    eventually(async () => expect((await pipeline.transport.offsets("posts"))[0].highWatermark).toBeUndefined());

  async function whileCleaning(work: () => Promise<void>, context = pipeline.context()) {
    const service = await startClean(context);
    await work().finally(() => service.stop());
  }

  test("every reader sees what kcat does with read_committed, however transactions interleave", async () => {
    const producers = await Promise.all(["a", "b", "c"].map((name) => openProducer(topic + name)));
    const plain = await openProducer();
    const followed: string[] = [];
    pipeline.own(
      await followTopic(
        pipeline.transport,
        "posts",
        { from: "start" },
        ({ records }) => void followed.push(...keysOf(records)),
      ),
    );

    // The broker lists these two in the order in which they ended, not began.
    const [first, second] = [await producers[0].transaction(), await producers[1].transaction()];
    await first.send(posts("a1", "a2", "a3"));
    await second.send(posts("b1"));
    await second.abort();
    await first.abort();

    const random = seededRandom(15);
    const open = new Map<number, Transaction>();
    let sent = 0;
    for (let step = 0; step < 90; step++) {
      const [writer, chance] = [Math.floor(random() * 4), random()];
      const transaction = open.get(writer);
      if (writer === producers.length) await plain.send(posts(`p${sent++}`));
      else if (transaction === undefined || chance < 0.4) {
        open.set(writer, transaction ?? (await producers[writer].transaction()));
        await open.get(writer)!.send(posts(`t${sent++}`, `t${sent++}`));
      } else {
        await (chance < 0.7 ? transaction.commit() : transaction.abort());
        open.delete(writer);
      }
    }
    for (const transaction of open.values()) await transaction.abort();
    await untilMarked();

    const args = [
      "-b",
      brokers.join(),
      "-t",
      topic,
      "-C",
      "-e",
      "-q",
      "-X",
      "isolation.level=read_committed",
      "-f",
      "%k ",
    ];
    const expected = (await promisify(execFile)("kcat", args)).stdout.trim().split(" ");
    expect(expected.filter((key) => key.startsWith("t")).length).toBeGreaterThan(10);
    expect(expected.length).toBeLessThan(sent - 10);

    expect(keysOf(await pipeline.records("posts"))).toEqual(expected);
    await eventually(() => expect(followed).toEqual(expected));
    expect(await lag()).toBe(expected.length);
    const { topics } = await readStatus(pipeline.transport, pipeline.cluster.prefix);
    expect(topics[0]).toMatchObject({ name: topic, records: expected.length, counted: true });
    await whileCleaning(() => eventually(async () => expect(await lag()).toBe(0)));
    expect(await cleanedIds()).toEqual(expected);
  });

  test("neither an open transaction nor an aborted one at the end is lag, with a member or without", async () => {
    const transaction = await (await openProducer(`${topic}tail`)).transaction();
    await whileCleaning(() => eventually(async () => expect(await lag()).toBe(0)));
    await transaction.send(posts("never", "nor this"));
    expect([await lag(), keysOf(await pipeline.records("posts")).includes("never")]).toEqual([0, false]);
    await transaction.abort();
    await untilMarked();
    expect(await lag()).toBe(0);
    const [{ end }] = await pipeline.transport.offsets("posts");
    await whileCleaning(() =>
      eventually(async () => {
        const [{ partitions }] = await admin.fetchOffsets({
          groupId: `${pipeline.cluster.prefix}clean`,
          topics: [topic],
        });
        expect(Number(partitions[0].offset)).toBe(end);
      }),
    );
  });

  test("posts that retention removed unread are logged and counted", async () => {
    const producer = await openProducer();
    await producer.send(posts("read"));
    await whileCleaning(() => eventually(async () => expect(await lag()).toBe(0)));
    await producer.send(posts("lost-1", "lost-2", "lost-3", "kept"));
    const [{ end }] = await pipeline.transport.offsets("posts");
    await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: String(end - 1) }] });

    const lines: string[] = [];
    const transport = await connectKafka(pipeline.cluster, warningsInto(lines));
    const context = { ...pipeline.context(), transport };
    await whileCleaning(
      () => eventually(async () => expect((await cleanedIds()).slice(-2)).toEqual(["read", "kept"])),
      context,
    );
    await transport.close();
    expect(lines).toContainEqual(expect.stringMatching(/"expired":3,.*retention removed/));
    expect(await context.metrics.registry.metrics()).toMatch(
      /^undertone_expired_records_total\{stage="clean",lane="live".*\} 3$/m,
    );
  });

  test("a team's own topic is read by name and never written to, and its dead letters are replayed on `posts`", async () => {
    const sourceTopic = `${pipeline.cluster.prefix}team`;
    await admin.createTopics({ topics: [{ topic: sourceTopic, numPartitions: 2 }], waitForLeaders: false });
    const schema = { type: "record", name: "Event", fields: [{ name: "note", type: "string" }] };
    const path = `/subjects/${sourceTopic}-value/versions`;
    const { id } = (await eventually(() =>
      callRegistry(registry, "POST", path, { schema: JSON.stringify(schema) }),
    )) as { id: number };
    const schemaId = Buffer.alloc(5);
    schemaId.writeInt32BE(id, 1);
    const messages = [
      { value: '{"note":"json"}' },
      { value: Buffer.from("\x08avro"), headers: { __value_schema_id: schemaId } },
      { value: Buffer.from("\x02x"), headers: { __value_schema_id: Buffer.alloc(17, 1) } },
      { value: '{"text":"elsewhere"}' },
    ].map((message) => ({ ...message, key: "user-1", partition: 1 }));
    await (await openProducer()).send({ topic: sourceTopic, messages });

    const transport = await connectKafka({ ...pipeline.cluster, sourceTopic }, silent);
    const service = await startClean({ ...pipeline.context(), transport }, { textField: "note" });
    const ids = (...offsets: number[]) => offsets.map((offset) => `${sourceTopic}-1-${offset}`);
    const fromTeam = async () => (await cleanedIds()).filter((own) => own.startsWith(sourceTopic));
    try {
      await eventually(async () => {
        const { groups } = await readStatus(transport, pipeline.cluster.prefix);
        expect(groups[0]).toMatchObject({ topic: sourceTopic, members: 1, lag: 0 });
      });
      expect(await fromTeam()).toEqual(ids(0, 1));
      expect(await pipeline.values("dead-letters")).toMatchObject([
        { topic: sourceTopic, offset: 2, reason: "unknown-schema" },
        { topic: sourceTopic, offset: 3, detail: expect.stringContaining("UNDERTONE_TEXT_FIELD") },
      ]);
      await replayDeadLetters(transport, { reason: "invalid-json" });
      await eventually(async () => expect(await fromTeam()).toEqual(ids(0, 1, 3)));
      expect((await admin.fetchTopicOffsets(sourceTopic)).map(({ high }) => high).sort()).toEqual(["0", "4"]);
    } finally {
      await service.stop();
      await transport.close();
      await admin.deleteTopics({ topics: [sourceTopic] });
    }
  });
});
