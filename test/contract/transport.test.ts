import { Kafka, logLevel, Partitioners } from "kafkajs";
import { untilAborted } from "../../lib/process/waiting";
import { followTopic } from "../../lib/stream/reading";
import { HOP, type Hop } from "../../lib/pipeline/topology";
import { RecordsTooLargeError, type Assignment } from "../../lib/stream/transport";
import { eventually } from "../support/eventually";
import { onBothTransports, openPipeline, type TestPipeline } from "../support/pipeline";

const record = (partition: number, value: string) => ({ partition, key: value, value: Buffer.from(value) });
const numbered = (count: number, from = 0) => Array.from({ length: count }, (_, n) => record(n % 3, String(from + n)));

onBothTransports("a transport", (name) => {
  let pipeline: TestPipeline;
  beforeAll(async () => void (pipeline = await openPipeline(name)));
  afterAll(() => pipeline.close());

  interface Behaviour {
    commits?: boolean;
    exclusive?: boolean;
    beforeCommit?(assignment: Assignment): Promise<void>;
  }

  /** A member that notes what it is given, and commits it unless told not to. */
  function join(hop: Hop, { commits = true, exclusive, beforeCommit }: Behaviour = {}) {
    const state = { seen: [] as string[], assigned: undefined as number[] | undefined };
    const member = pipeline.transport.join(hop, {
      exclusive,
      onAssigned(assignment) {
        state.assigned = [...assignment.committed.keys()];
        return {
          async onBatch({ partition, records, nextOffset }) {
            state.seen.push(...records.map(({ value }) => String(value)));
            await beforeCommit?.(assignment);
            if (commits) await assignment.transact(async ({ commit }) => commit(partition, { offset: nextOffset }));
          },
        };
      },
    });
    return Object.assign(state, pipeline.own(member));
  }

  test("keeps each partition's order, keys and null values, also when sends overlap", async () => {
    const { transport } = pipeline;
    const sent = [...numbered(9000), { partition: 1, key: null, value: null }, record(2, "añ😀")];
    await Promise.all([
      transport.send("predictions", sent.slice(0, 5000)),
      transport.send("predictions", sent.slice(5000)),
    ]);
    const read = await pipeline.records("predictions");
    for (const partition of [0, 1, 2]) {
      const plain = (records: (typeof sent)[number][] | typeof read) =>
        records.filter((own) => own.partition === partition).map(({ key, value }) => `${key} ${value}`);
      expect(plain(read)).toEqual(plain(sent));
    }
    expect(await transport.offsets("predictions")).toEqual([3000, 3001, 3001].map((end) => ({ start: 0, end })));
  });

  test("refuses only the records that are too large", async () => {
    const huge = { partition: 0, key: "huge", value: Buffer.alloc(1_100_000) };
    const sending = pipeline.transport.send("dead-letters.replayed", [record(0, "before"), huge, record(0, "after")]);
    const error = await sending.catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RecordsTooLargeError);
    expect(error.records.map(({ key }: typeof huge) => key)).toEqual(["huge"]);
    expect((await pipeline.records("dead-letters.replayed")).map(({ key }) => String(key))).toEqual([
      "before",
      "after",
    ]);
  });

  test("a follower from the end gets only what is written later", async () => {
    const { transport } = pipeline;
    await transport.send("activity", [record(0, "old")]);
    const seen: string[] = [];
    const onBatch = ({ records }: { records: { value: unknown }[] }) =>
      void seen.push(...records.map((r) => `${r.value}`));
    pipeline.own(await followTopic(transport, "activity", { from: "end" }, onBatch));
    await transport.send("activity", [record(0, "new")]);
    await eventually(() => expect(seen).toEqual(["new"]));
  });

  test("delivers again what was not committed, and nothing that was", async () => {
    const { transport } = pipeline;
    await transport.send("posts", numbered(30));
    const forgetful = join(HOP.clean, { commits: false });
    await eventually(() => expect(forgetful.seen).toHaveLength(30));
    await forgetful.stop();
    expect(await transport.describeGroup(HOP.clean)).toEqual({ members: 0, lag: 30 });

    const careful = join(HOP.clean);
    await eventually(() => expect(careful.seen).toHaveLength(30));
    await careful.stop();
    await transport.send("posts", [record(0, "later")]);
    const next = join(HOP.clean);
    await eventually(() => expect(next.seen).toEqual(["later"]));
  });

  test("members share the partitions, and one takes over from another without a repeat", async () => {
    const { transport } = pipeline;
    const [first, second] = [join(HOP.featurize), join(HOP.featurize)];
    await eventually(() => {
      expect([first.assigned?.length, second.assigned?.length].sort()).toEqual([1, 2]);
    });
    await transport.send("posts.clean", numbered(300));
    await eventually(() => expect(first.seen.length + second.seen.length).toBe(300));
    expect(Math.min(first.seen.length, second.seen.length)).toBe(100);

    await first.stop();
    await transport.send("posts.clean", numbered(300, 300));
    await eventually(async () => expect(await transport.describeGroup(HOP.featurize)).toEqual({ members: 1, lag: 0 }));
    expect([...first.seen, ...second.seen].map(Number).sort((a, b) => a - b)).toEqual([...Array(600).keys()]);
  });

  test("an exclusive group has one working member, whose standby takes over", async () => {
    const working = join(HOP.build, { exclusive: true });
    await eventually(() => expect(working.assigned).toHaveLength(3));
    const standby = join(HOP.build, { exclusive: true });
    await eventually(() => expect(standby.assigned).toEqual([]));
    await working.stop();
    await eventually(() => expect(standby.assigned).toHaveLength(3));
  });

  test("stopping waits for the batch in hand, and commits it", async () => {
    const { transport } = pipeline;
    await transport.send("training", [record(0, "slow")]);
    const [taken, released] = [new AbortController(), new AbortController()];
    let wasInterrupted = false;
    const member = join(HOP.cleanTraining, {
      async beforeCommit({ signal }) {
        taken.abort();
        await untilAborted(released.signal);
        wasInterrupted = signal.aborted;
      },
    });
    await untilAborted(taken.signal);
    const stopping = member.stop();
    setTimeout(() => released.abort(), 200);
    await stopping;
    expect(wasInterrupted).toBe(true);
    expect((await transport.describeGroup(HOP.cleanTraining)).lag).toBe(0);
  });

  if (name === "kafka") {
    test("a member skips what another producer's transaction aborted, and commits past its markers", async () => {
      const { brokers, prefix } = pipeline.cluster;
      const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING, retry: { retries: 20, maxRetryTime: 1000 } });
      const producer = kafka.producer({ transactionalId: prefix, createPartitioner: Partitioners.DefaultPartitioner });
      await producer.connect();
      for (const ending of ["abort", "commit"] as const) {
        const transaction = await producer.transaction();
        const messages = [Buffer.alloc(4), "key"].map((key) => ({ partition: 0, key, value: ending }));
        await transaction.send({ topic: `${prefix}training.clean`, messages });
        await transaction[ending]();
      }
      await producer.disconnect();
      const member = join(HOP.featurizeTraining);
      await eventually(async () => expect((await pipeline.transport.describeGroup(HOP.featurizeTraining)).lag).toBe(0));
      expect(member.seen).toEqual(["commit", "commit"]);
    });
  }

  test("a handler that throws fails its member, and commits nothing", async () => {
    await pipeline.transport.send("posts.features", [record(0, "x")]);
    const member = join(HOP.classify, { beforeCommit: () => Promise.reject(new TypeError("a bug")) });
    await expect(member.failed).rejects.toThrow("a bug");
    expect((await pipeline.transport.describeGroup(HOP.classify)).lag).toBe(1);
  });
});
