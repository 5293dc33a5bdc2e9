import { Kafka, logLevel, Partitioners } from "kafkajs";
import type { PostSource } from "../../lib/sources/source";
import { sleep } from "../../lib/process/waiting";
import { createCluster } from "../../lib/kafka/internals";
import { connectKafka } from "../../lib/pipeline/transports";
import { HOP, type Hop } from "../../lib/pipeline/topology";
import type { Position, Transport, UnitOfWork } from "../../lib/stream/transport";
import { ingest } from "../../services/ingest";
import { intercept } from "../support/cluster/requests";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { generatedPosts, openPipeline, silent, type TestPipeline } from "../support/pipeline";

/** The least that a broker allows by default. */
const SESSION_MS = 6000;
const record = (key: string) => ({ partition: 0, key, value: Buffer.from(key) });

describeWith({ Kafka: testCluster() }, "delivery on Kafka", () => {
  let pipeline: TestPipeline;
  let kafka: Kafka;
  beforeAll(async () => {
    pipeline = await openPipeline("kafka", 1);
    kafka = new Kafka({ brokers: pipeline.cluster.brokers, logLevel: logLevel.NOTHING });
  });
  afterAll(() => pipeline.close());
  afterEach(() => jest.restoreAllMocks());

  async function withAdmin<T>(ask: (admin: ReturnType<Kafka["admin"]>) => Promise<T>) {
    const admin = kafka.admin();
    await admin.connect();
    return ask(admin).finally(() => admin.disconnect());
  }

  async function withTransport(settings: object, use: (transport: Transport) => Promise<void>) {
    const transport = await connectKafka({ ...pipeline.cluster, ...settings }, silent);
    await use(transport).finally(() => transport.close());
  }

  /** A member that runs one unit of work for each batch with records, and notes how each ended. */
  function join(transport: Transport, hop: Hop, work: (unit: UnitOfWork, next: Position) => Promise<void>) {
    const state = { assignments: 0, units: [] as boolean[] };
    const member = transport.join(hop, {
      onAssigned({ transact }) {
        state.assignments++;
        return {
          async onBatch({ records, nextOffset: offset }) {
            if (records.length > 0) state.units.push(await transact((unit) => work(unit, { offset })));
          },
        };
      },
    });
    return Object.assign(state, pipeline.own(member));
  }

  const keysOf = async (topic: Parameters<TestPipeline["records"]>[0]) =>
    (await pipeline.records(topic)).map(({ key }) => String(key));

  test("sends that wait for a slow broker share the next request, in order", async () => {
    const keys = Array.from({ length: 20 }, (_, index) => `key ${index}`);
    const sends: Promise<void>[] = [];
    let writes = 0;
    const own = await openPipeline("kafka", 1);
    intercept("Produce", (send) => {
      if (++writes === 1) sends.push(...keys.slice(1).map((key) => own.transport.send("posts", [record(key)])));
      return send();
    });
    await own.transport.send("posts", [record(keys[0])]);
    await Promise.all(sends);
    expect((await own.records("posts")).map(({ key }) => String(key))).toEqual(keys);
    // A new topic's leader may refuse the first attempts.
    expect(writes).toBeLessThan(keys.length / 2);
    await own.close();
  });

  test("a write whose answer is lost is sent again, and stored once", async () => {
    let writes = 0;
    intercept("Produce", async (send) => {
      const answer = await send();
      if (++writes === 1) throw new Error("the connection broke");
      return answer;
    });
    for (const key of ["first", "second"]) await pipeline.transport.send("dead-letters.replayed", [record(key)]);
    expect(writes).toBe(3);
    expect(await keysOf("dead-letters.replayed")).toEqual(["first", "second"]);
  });

  test("a member keeps its place while a quota holds its fetch for longer than its session", async () => {
    await pipeline.transport.send("posts.clean", [record("throttled")]);
    let fetches = 0;
    intercept("Fetch", async (send) => {
      if (++fetches === 1) await sleep(SESSION_MS + 1500);
      return send();
    });
    await withTransport({ sessionTimeout: SESSION_MS }, async (transport) => {
      const member = join(transport, HOP.featurize, async ({ commit }, next) => commit(0, next));
      await eventually(async () =>
        expect(await transport.describeGroup(HOP.featurize)).toEqual({ members: 1, lag: 0 }),
      );
      expect(member.assignments).toBe(1);
      await member.stop();
    });
  });

  test("a member that its group has dropped commits nothing, though no one has taken its transactional id", async () => {
    const groupId = pipeline.cluster.prefix + HOP.classify.group;
    async function evict() {
      const [{ members }] = (await withAdmin((admin) => admin.describeGroups([groupId]))).groups;
      const cluster = createCluster(kafka, 1000);
      await cluster.connect();
      await cluster.addTargetTopic(`${pipeline.cluster.prefix}posts`);
      await (await cluster.findGroupCoordinator({ groupId })).leaveGroup({ groupId, memberId: members[0].memberId });
      await cluster.disconnect();
    }
    await pipeline.transport.send("posts.features", [record("input")]);
    await withTransport({ exactlyOnce: true }, async (transport) => {
      let attempts = 0;
      const member = join(transport, HOP.classify, async ({ send, commit }, next) => {
        await send("predictions", [record(`attempt ${++attempts}`)]);
        if (attempts === 1) await evict();
        commit(0, next);
      });
      await eventually(async () => expect(await keysOf("predictions")).toEqual(["attempt 2"]));
      await member.stop();
      expect(member.units).toEqual([false, true]);
    });
  });

  test("a position inside a record is stored as version 1 of the commit's metadata", async () => {
    const { transport, cluster } = pipeline;
    await transport.send("training", [record("long")]);
    const member = join(transport, HOP.cleanTraining, async ({ commit }) => commit(0, { offset: 0, itemsDone: 7 }));
    await eventually(() => expect(member.units).toEqual([true]));
    await member.stop();
    const [{ partitions }] = await withAdmin((admin) =>
      admin.fetchOffsets({ groupId: `${cluster.prefix}clean.training` }),
    );
    expect(partitions).toEqual([{ partition: 0, offset: "0", metadata: "undertone:1 posts=7" }]);
  });

  test("a member shares its group with a kafkajs consumer, as in a rolling upgrade from the first release", async () => {
    const { transport, cluster } = pipeline;
    const hop = HOP.featurizeTraining;
    const earlier = kafka.consumer({
      groupId: cluster.prefix + hop.group,
      heartbeatInterval: 200,
      maxWaitTimeInMs: 200,
    });
    await earlier.subscribe({ topics: [cluster.prefix + hop.from] });
    await earlier.run({ autoCommit: false, eachBatch: async () => undefined });
    const member = join(transport, hop, async ({ commit }, next) => commit(0, next));
    await eventually(() => expect(member.assignments).toBeGreaterThan(0));
    expect((await transport.describeGroup(hop)).members).toBe(2);
    await earlier.disconnect();
    await transport.send(hop.from, [record("after")]);
    await eventually(() => expect(member.units).toEqual([true]));
  });

  test("a cluster that refuses the transactions says so at start-up", async () => {
    jest.replaceProperty(process, "env", { ...process.env, UNDERTONE_TRANSACTION_TIMEOUT: "7d" });
    await expect(connectKafka({ ...pipeline.cluster, exactlyOnce: true }, silent)).rejects.toThrow(
      /exactly once needs transactions.*Lower UNDERTONE_TRANSACTION_TIMEOUT/,
    );
  });

  test("a running ingest takes up added partitions, and places each key as Java's producers do", async () => {
    const topic = `${pipeline.cluster.prefix}posts`;
    async function* source(): PostSource {
      yield { posts: generatedPosts(1, "early") };
      await withAdmin((admin) => admin.createPartitions({ topicPartitions: [{ topic, count: 4 }] }));
      await eventually(async () => expect(await pipeline.transport.partitionCount("posts", 4)).toBe(4));
      yield { posts: generatedPosts(40, "late") };
    }
    await ingest(pipeline.context(), source());
    const late = (await pipeline.records("posts")).filter(({ key }) => String(key).startsWith("late"));
    const partitionMetadata = [0, 1, 2, 3].map((partitionId) => ({ partitionId, leader: 0 })) as never;
    const javas = Partitioners.DefaultPartitioner();
    expect(late.map(({ partition }) => partition)).toEqual(
      late.map(({ key, value }) => javas({ topic, partitionMetadata, message: { key, value } })),
    );
    expect(new Set(late.map(({ partition }) => partition)).size).toBe(4);
  });
});
