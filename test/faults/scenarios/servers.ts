import assert from "node:assert/strict";
import { SchemaType } from "@kafkajs/confluent-schema-registry";
import { sleep } from "../../../lib/process/waiting";
import type { Command } from "../rig/command";
import { auditModels, sendHalf, untilBuilt, untilCollecting } from "../rig/corpora";
import type { Balance } from "../rig/ledger";
import { LIVE, type Rig } from "../rig/rig";
import { secondsFor, until } from "../rig/until";
import type { Scenario } from "./scenario";

const FOREIGN_POSTS = 600;
const SCRAPES = 4;

/** What another team's producer might write: compatible with a post, under an id that no service has seen. */
const FOREIGN_SCHEMA = {
  type: "record",
  name: "Post",
  namespace: "elsewhere",
  fields: ["id", "text", "mood"].map((name) => ({ name, type: "string" })),
};

async function untilFlowing(rig: Rig): Promise<void> {
  await Promise.all(LIVE.map((group) => rig.observer.untilAdvanced(group)));
}

async function assertUnanswered(rig: Rig): Promise<void> {
  const answered = await rig.observer.written("predictions");
  assert.ok(answered < 0.99 * (await rig.observer.written("posts")), "the fault missed: the backlog was gone");
}

async function startOnBacklog(rig: Rig): Promise<void> {
  await Promise.all([rig.publish(), rig.feed()]);
  // First, so that it is at work before the backlog is gone.
  await rig.supervise("trends").untilReady();
  for (const stage of LIVE) rig.supervise(stage);
  await until("predictions flow", async () => (await rig.observer.written("predictions")) > 0);
}

async function auditOutage(rig: Rig, stream: Command): Promise<Balance> {
  assert.equal(await stream.end("SIGTERM"), 0, "ingest did not outlast the outage");
  const balance = await rig.audit();
  assert.equal(rig.ledger.sentAgain, 0, "a retry of ingest repeated posts");
  return balance;
}

/** Kills one of three brokers for as long as `work` takes, and leaves the cluster whole for the next scenario. */
async function withoutBroker<T>(rig: Rig, id: number, work: () => Promise<T>): Promise<T> {
  const broker = rig.stack.servers.brokers[id];
  await broker.kill();
  try {
    return await work();
  } finally {
    await broker.start();
    await until("the broker is in sync", async () => (await rig.observer.firstPartition("posts")).isr.length === 3);
  }
}

function complaints(rig: Rig, pattern: RegExp): number {
  return rig.commands.flatMap((command) => command.logged(pattern)).length;
}

export const SERVER_FAULTS: Scenario[] = [
  {
    name: "broker-restart",
    fault: "The only broker killed, and started again",
    short: "exactly-once",
    async run(rig) {
      const [broker] = rig.stack.servers.brokers;
      const stream = rig.stream();
      const monitor = rig.supervise("monitor");
      await monitor.untilReady();
      await startOnBacklog(rig);
      await assertUnanswered(rig);
      // Each scrape asks about every group at once, so many requests are in flight when the connection breaks.
      const scraping = Promise.all(Array.from({ length: SCRAPES }, () => monitor.metric("consumer_lag")));
      await broker.kill();
      await Promise.all([scraping, monitor.metric("consumer_lag"), broker.start()]);
      assert.ok(complaints(rig, /trying again/) > 0, "the fault missed: no service noticed");
      const recoveries = [await secondsFor(() => untilFlowing(rig))];
      return { ...(await auditOutage(rig, stream)), recoveries };
    },
  },
  {
    name: "registry-at-start",
    fault: "The registry down when the services start",
    async run(rig) {
      const { registry } = rig.stack.servers;
      await Promise.all([rig.publish(), rig.feed()]);
      await registry.kill();
      try {
        for (const service of LIVE.map((stage) => rig.service(stage))) {
          assert.equal(await service.ended(), 1);
          assert.match(service.stderr, /cannot reach the schema registry/);
        }
        await rig.assertInFlight("clean");
        rig.supervise("clean");
      } finally {
        await registry.start();
      }
      for (const stage of [...LIVE.slice(1), "trends"]) rig.supervise(stage);
      const recoveries = [await secondsFor(() => rig.observer.untilCommit("classify"))];
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "registry-mid-run",
    fault: "The registry killed mid-run, as posts with a schema not yet seen arrive",
    short: "at-least-once",
    async run(rig) {
      const { observer, stack } = rig;
      const schema = { type: SchemaType.AVRO, schema: JSON.stringify(FOREIGN_SCHEMA) } as const;
      const { id } = await observer.registry.register(schema, { subject: `${observer.prefix}foreign` });
      const foreign = Array.from({ length: FOREIGN_POSTS }, async (_, index) => {
        const post = { id: `foreign-${index}`, text: "a happy stranger", mood: "fine" };
        return { key: post.id, value: await observer.registry.encode(id, post) };
      });
      const messages = await Promise.all(foreign);
      await startOnBacklog(rig);
      await stack.servers.registry.kill();
      try {
        await observer.produce("posts", messages);
        await until("clean misses the registry", () => complaints(rig, /cannot ask the schema registry/));
        await sleep(1000);
        await rig.assertInFlight("clean");
      } finally {
        await stack.servers.registry.start();
      }
      const recoveries = [await secondsFor(() => observer.untilAdvanced("clean"))];
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "leader-loss",
    fault: "A leader killed, of three brokers with replication 3, while a corpus is also half read",
    nodes: 3,
    short: "exactly-once",
    async run(rig) {
      const { observer } = rig;
      const corpus = rig.posts("small", rig.scale.posts / 4);
      const builder = rig.supervise("lsh-index");
      const half = await sendHalf(rig, corpus);
      const stream = rig.stream();
      await startOnBacklog(rig);
      await untilCollecting(builder);
      const { leader, isr } = await observer.firstPartition("posts");
      assert.equal(isr.length, 3);
      await assertUnanswered(rig);
      return withoutBroker(rig, leader, async () => {
        const election = until(
          "another broker leads",
          async () => (await observer.firstPartition("posts")).leader !== leader,
        );
        const [seconds] = await Promise.all([election.then(() => secondsFor(() => untilFlowing(rig))), half.finish()]);
        const balance = await auditOutage(rig, stream);
        await untilBuilt(rig);
        await auditModels(rig, corpus);
        return { ...balance, recoveries: [seconds] };
      });
    },
  },
  {
    name: "coordinator-loss",
    fault: "The coordinator of the classifier's transactions, or else of its group, killed, of three brokers",
    nodes: 3,
    async run(rig) {
      const find = (): Promise<number> =>
        rig.mode === "exactly-once"
          ? rig.observer.coordinator("transaction", "undertone.classify.0")
          : rig.observer.coordinator("group", "classify");
      const stream = rig.stream();
      await startOnBacklog(rig);
      const coordinator = await find();
      return withoutBroker(rig, coordinator, async () => {
        await until("another broker coordinates", async () => (await find()) !== coordinator);
        const recoveries = [await secondsFor(() => untilFlowing(rig))];
        assert.ok(complaints(rig, /trying again|starting again/) > 0, "the fault missed: no service noticed");
        return { ...(await auditOutage(rig, stream)), recoveries };
      });
    },
  },
];
