import type { Admin, Broker } from "kafkajs";
import { connectClient } from "../../lib/kafka/client";
import { createCluster, createErrorFromCode } from "../../lib/kafka/internals";
import { withAdmin } from "../../lib/kafka/topic-admin";
import { Metrics } from "../../lib/pipeline/metrics";
import { readStatus } from "../../lib/pipeline/status";
import { HOP, type Hop } from "../../lib/pipeline/topology";
import { connectKafka } from "../../lib/pipeline/transports";
import { sleep } from "../../lib/process/waiting";
import { followTopic } from "../../lib/stream/reading";
import { MissingTopicError, type GroupHandler, type Transport, type UnitOfWork } from "../../lib/stream/transport";
import { startClean } from "../../services/clean";
import { intercept } from "../support/cluster/requests";
import { warningsInto } from "../support/cluster/warnings";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { openPipeline, silent, type TestPipeline } from "../support/pipeline";

const [GROUP_AUTHORIZATION_FAILED, TRANSACTIONAL_ID_AUTHORIZATION_FAILED] = [30, 53];
const records = (...keys: string[]) => keys.map((key) => ({ partition: 0, key, value: Buffer.from(key) }));

describeWith({ Kafka: testCluster() }, "positions on Kafka", () => {
  let pipeline: TestPipeline;
  let transport: Transport;
  let warnings: string[];
  const named = (name: string) => pipeline.cluster.prefix + name;
  const connect = () => connectKafka(pipeline.cluster, warningsInto(warnings));

  beforeAll(async () => void (pipeline = await openPipeline("kafka", 1)));
  afterAll(() => pipeline.close());
  beforeEach(async () => {
    warnings = [];
    transport = await connect();
  });
  afterEach(() => {
    jest.restoreAllMocks();
    return transport.close();
  });

  const admin = async <T>(ask: (admin: Admin) => Promise<T>) =>
    withAdmin(await connectClient(pipeline.cluster, silent), ask);

  /** Speaks to a group's coordinator as an outsider. */
  async function withCoordinator(hop: Hop, ask: (broker: Broker, groupId: string) => Promise<unknown>) {
    const cluster = createCluster((await connectClient(pipeline.cluster, silent)).kafka, 1000);
    await cluster.connect();
    await cluster.addTargetTopic(named(hop.from));
    await ask(await cluster.findGroupCoordinator({ groupId: named(hop.group) }), named(hop.group));
    await cluster.disconnect();
  }

  async function deleteTopic(topic: string) {
    await admin(async (own) => {
      await own.deleteTopics({ topics: [named(topic)] });
      await eventually(async () => expect(await own.listTopics()).not.toContain(named(topic)));
    });
  }

  async function replaceTopic(topic: string, ...keys: string[]) {
    await deleteTopic(topic);
    await admin((own) =>
      own.createTopics({ topics: [{ topic: named(topic), numPartitions: 1 }], waitForLeaders: false }),
    );
    await pipeline.transport.send(topic, records(...keys));
  }

  /** A member that notes the keys that it reads, and commits each batch in a unit of work. */
  function join(hop: Hop, options: Partial<GroupHandler> = {}, work?: (unit: UnitOfWork) => Promise<void>) {
    const state = { keys: [] as string[], topicIds: [] as unknown[], units: 0 };
    const member = transport.join(hop, {
      ...options,
      onAssigned({ transact, topicId }) {
        state.topicIds.push(topicId);
        return {
          async onBatch(batch) {
            await transact(async (unit) => {
              await work?.(unit);
              unit.commit(0, { offset: batch.nextOffset });
            });
            state.keys.push(...batch.records.map(({ key }) => String(key)));
            state.units++;
          },
        };
      },
    });
    return Object.assign(state, pipeline.own(member));
  }

  test("a position past the log's end repeats nothing, and is shown, logged and counted", async () => {
    const hop = HOP.clean;
    await transport.send(hop.from, records("a", "b"));
    const topics = [{ topic: named(hop.from), partitions: [{ partition: 0, offset: "5" }] }];
    await withCoordinator(hop, (broker, groupId) =>
      broker.offsetCommit({ groupId, groupGenerationId: -1, memberId: "", topics }),
    );
    const { notes } = await readStatus(transport, pipeline.cluster.prefix);
    const member = join(hop);
    await eventually(() => expect(member.units).toBeGreaterThan(0));
    await transport.send(hop.from, records("c"));
    await eventually(() => expect(member.keys).toContain("c"));
    await member.stop();
    expect(member.keys).toEqual(["c"]);
    expect(await transport.listGroups()).toEqual([hop.group]);
    expect(notes).toEqual([expect.stringMatching(/clean stands past the end/)]);
    expect(warnings).toContainEqual(expect.stringMatching(/"position":5,"resumingAt":2/));
    expect(await new Metrics("test").exporter(transport)()).toMatch(/incidents_total\{kind="log-truncated".*\} 1$/m);
  });

  test("a member and a follower read a replaced topic from its start, though their offsets look valid", async () => {
    const hop = HOP.featurize;
    await pipeline.transport.send(hop.from, records("old"));
    const followed: string[] = [];
    const follower = await followTopic(transport, hop.from, { from: "start" }, (batch) => {
      followed.push(...batch.records.map(({ key }) => String(key)));
    });
    const member = join(hop);
    await eventually(() => expect([member.keys, followed]).toEqual([["old"], ["old"]]));
    // As if both were paused meanwhile.
    const replacing = replaceTopic(hop.from, "first", "second");
    intercept("Fetch", (send) => replacing.then(send));
    await replacing;
    await eventually(() => expect([member.keys.at(-1), followed.at(-1)]).toEqual(["second", "second"]));
    await Promise.all([member.stop(), follower.stop()]);
    expect([member.keys, followed]).toEqual(Array(2).fill(["old", "first", "second"]));
    expect(member.topicIds).toEqual([expect.stringMatching(/^[\w-]{22}$/), await transport.topicId(hop.from)]);
    expect(member.topicIds[0]).not.toBe(member.topicIds[1]);
    expect(warnings).toContainEqual(expect.stringContaining("deleted and made again"));
  });

  test("a commit that fails is logged, and fails a member that stops without it", async () => {
    const hop = HOP.classify;
    await transport.send(hop.from, records("a"));
    intercept("OffsetCommit", () => Promise.reject(createErrorFromCode(GROUP_AUTHORIZATION_FAILED)));
    const member = join(hop);
    await eventually(() => expect(member.keys).toEqual(["a"]));
    await member.stop();
    await expect(Promise.race([member.failed, sleep(0)])).rejects.toThrow(/some records will be repeated/);
    expect(warnings).toContainEqual(expect.stringContaining("a commit failed"));
  });

  test("without transactions a fenced member still works, tells of a stale write, and sends no other", async () => {
    const hop = HOP.cleanTraining;
    await transport.send(hop.from, records("a"));
    await Promise.all(["trends", "alerts"].map((topic) => transport.send(topic, records("before"))));
    intercept("InitProducerId", () => Promise.reject(createErrorFromCode(TRANSACTIONAL_ID_AUTHORIZATION_FAILED)));
    let writes = 0;
    intercept("Produce", async (send) => {
      if (++writes > 1) return send();
      const [{ members }] = (await admin((own) => own.describeGroups([named(hop.group)]))).groups;
      await withCoordinator(hop, (broker, groupId) => broker.leaveGroup({ groupId, memberId: members[0].memberId }));
      await eventually(() => expect(warnings).toContainEqual(expect.stringContaining("dropped this member")));
      return send();
    });
    let attempts = 0;
    const member = join(hop, { fenced: true }, async ({ send }) => {
      const own = records(`attempt ${++attempts}`);
      for (const topic of ["trends", "alerts"]) await send(topic, own);
    });
    await eventually(() => expect(member.units).toBe(2));
    await member.stop();
    expect((await pipeline.records("alerts")).map(({ key }) => String(key))).toEqual(["before", "attempt 2"]);
    expect(warnings).toContainEqual(expect.stringMatching(/Grant Write and Describe.*without fencing/));
    expect(warnings).toContainEqual(expect.stringContaining("may have overwritten"));
  });

  test("a missing topic stops only what uses it", async () => {
    await deleteTopic("models");
    const lacking = await connect();
    const context = () => ({ transport: lacking, log: silent, metrics: new Metrics("test") });
    await (await startClean(context())).stop();
    await expect(lacking.send("models", records("a"))).rejects.toThrow(MissingTopicError);
    await expect(lacking.offsets("models")).rejects.toThrow(/no topic \S+models: run `undertone setup`/);
    const { notes } = await readStatus(lacking, pipeline.cluster.prefix);
    expect(notes).toEqual([expect.stringMatching(/^Missing topics: \S+models\./)]);
    await lacking.close();
  });
});
