import assert from "node:assert/strict";
import { statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { interfering } from "../rig/command";
import { LIVE, type Rig } from "../rig/rig";
import { drain } from "./processes";
import type { Scenario } from "./scenario";

const QUOTA_BYTES_PER_SECOND = 100_000;
/** Several times what that quota lets through in one burst. */
const QUOTA_POSTS = 40_000;

/** The file that holds a partition, which here has only one segment. */
function segmentOf({ stack, observer }: Rig, topic: string, partition: number): string {
  return join(stack.folder, "broker-0", "data", `${observer.prefix}${topic}-${partition}`, `${"0".repeat(20)}.log`);
}

export const STATE_FAULTS: Scenario[] = [
  {
    name: "trends-zombie",
    fault: "`trends` frozen as it writes its windows, and resumed once another has counted further",
    short: "at-least-once",
    async run(rig) {
      const { observer, scale } = rig;
      for (const stage of LIVE) rig.service(stage);
      // A zero byte follows a topic's name in the request.
      const freeze = interfering({ request: "Produce", about: "trends\0", action: "freeze-before" });
      const zombie = rig.service("trends", freeze);
      await Promise.all([rig.publish(), rig.feed(scale.posts / 2)]);
      await zombie.untilLogged(/interfering/);
      rig.service("trends");
      await rig.feed(scale.posts / 2);
      await observer.untilDrained(...LIVE, "trends");
      zombie.child.kill("SIGCONT");
      await zombie.untilLogged(/starting again from the committed offsets/);
      await observer.untilMembers("trends", 2);
      // It started first, so it would take the work back and might mend its own damage.
      await zombie.end("SIGKILL");
      return rig.audit();
    },
  },
  {
    name: "topic-replaced",
    fault: "`predictions` deleted, made again and filled past its former end while `trends` is stopped",
    short: "at-least-once",
    async run(rig) {
      const { observer, ledger, scale } = rig;
      for (const stage of LIVE) rig.service(stage);
      const trends = rig.service("trends");
      await Promise.all([rig.publish(), rig.feed(scale.posts / 4)]);
      await observer.untilDrained(...LIVE, "trends");
      await Promise.all([drain(trends), ledger.balance()]);
      const starts = await observer.offsets("predictions", "low");
      await observer.deleteTopic("predictions");
      await rig.run("setup");
      ledger.rewind("predictions", starts);
      await rig.feed((3 * scale.posts) / 4);
      await observer.untilDrained(...LIVE);
      rig.service("trends");
      return rig.audit();
    },
  },
  {
    name: "power-cut",
    fault: "The only broker loses the end of `posts` after `clean` has read it, and new posts take those offsets",
    short: "exactly-once",
    async run(rig) {
      const { observer, ledger, scale } = rig;
      const [broker] = rig.stack.servers.brokers;
      const services = LIVE.map((stage) => rig.service(stage));
      await Promise.all([rig.publish(), rig.feed(scale.posts / 4)]);
      const ends = await observer.offsets("posts");
      const sizes = ends.map((_, partition) => statSync(segmentOf(rig, "posts", partition)).size);
      await rig.feed(scale.posts / 4);
      await observer.untilDrained(...LIVE);
      await Promise.all([...services.map(drain), ledger.balance()]);
      await broker.kill();
      sizes.forEach((size, partition) => truncateSync(segmentOf(rig, "posts", partition), size));
      await broker.start();
      assert.deepEqual(await observer.offsets("posts"), ends, "the fault missed: the log was not cut");
      ledger.rewind("posts", ends);
      await rig.feed(scale.posts / 2);
      const [clean] = LIVE.map((stage) => rig.service(stage));
      const balance = await rig.audit();
      assert.deepEqual([balance.lost, balance.repeated], [0, 0], "clean did not resume where the log diverged");
      assert.equal(await clean.metric("kafka_incidents_total", "log-truncated"), ends.length);
      return balance;
    },
  },
  {
    name: "quota",
    fault: "A producer quota of 100 kB/s on `clean` with a backlog, then SIGTERM",
    short: "exactly-once",
    async run(rig) {
      const { observer } = rig;
      await Promise.all([rig.publish(), rig.feed(Math.max(rig.scale.posts, QUOTA_POSTS))]);
      await observer.setProducerQuota(QUOTA_BYTES_PER_SECOND);
      try {
        const clean = rig.service("clean");
        await clean.untilLogged(/throttling|starting again/);
        for (let commits = 0; commits < 2 * rig.scale.repeats; commits++) await observer.untilCommit("clean");
        assert.ok((await clean.metric("kafka_throttled_seconds_total")) > 0);
        await drain(clean);
        await rig.assertInFlight("clean");
        assert.deepEqual(clean.logged(/starting again/), [], "a transaction timed out");
      } finally {
        await observer.setProducerQuota(undefined);
      }
      for (const stage of LIVE) rig.service(stage);
      const balance = await rig.audit();
      assert.equal(balance.repeated, 0, "an orderly stop repeated posts");
      return balance;
    },
  },
];
