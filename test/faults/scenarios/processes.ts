import assert from "node:assert/strict";
import { sleep } from "../../../lib/process/waiting";
import type { Command } from "../rig/command";
import { generatePosts } from "../rig/posts";
import { LIVE, type Rig } from "../rig/rig";
import { secondsFor, until } from "../rig/until";
import type { Scenario } from "./scenario";

const DRAIN_SECONDS = 10;
const MAX_MISSES = 4;

type Strike = (victim: Command) => Promise<unknown>;

/** Ends each live stage in turn, again and again, while it works through a backlog. Gives the times to recover. */
async function strikeEachStage(rig: Rig, strike: Strike): Promise<number[]> {
  const recoveries: number[] = [];
  for (const stage of LIVE) recoveries.push(...(await strikeStage(rig, stage, strike)));
  return recoveries;
}

/** A fast machine may finish the backlog first. That strike does not count, and the next gets a larger backlog. */
async function strikeStage(rig: Rig, stage: (typeof LIVE)[number], strike: Strike): Promise<number[]> {
  const { observer, scale } = rig;
  const upstream = LIVE.slice(0, LIVE.indexOf(stage));
  const recoveries: number[] = [];
  await observer.untilDrained(...upstream);
  let victim = rig.service(stage);
  await rig.untilAtWork(stage);
  for (let misses = 0; recoveries.length < scale.repeats;) {
    await strike(victim);
    const hit = (await observer.lag(stage)) > 0;
    if (!hit) {
      assert.ok(++misses <= MAX_MISSES, `the fault missed: ${stage} had nothing in flight`);
      await rig.feed(scale.posts * misses);
      await observer.untilDrained(...upstream);
    }
    victim = rig.service(stage);
    const seconds = await secondsFor(() => observer.untilAdvanced(stage));
    if (hit) recoveries.push(seconds);
  }
  return recoveries;
}

export async function drain(service: Command): Promise<void> {
  const seconds = await secondsFor(() => service.end("SIGTERM"));
  assert.equal(service.ending, 0, `${service.args.join(" ")} failed to drain`);
  assert.ok(seconds < DRAIN_SECONDS, `${service.args.join(" ")} took ${seconds} s to drain`);
}

/** Each attempt starts from the first post, as a rerun on a file does. */
async function killIngest(rig: Rig): Promise<void> {
  const chunks = [...generatePosts({ ...rig.posts("rerun"), blanks: true })];
  for (let round = 0; round < rig.scale.repeats; round++) {
    const before = await rig.observer.written("posts");
    const ingest = rig.start(["ingest", "-"]);
    ingest.write(chunks.slice(0, chunks.length / 4)).catch(() => undefined);
    await until("ingest is writing", async () => (await rig.observer.written("posts")) > before);
    assert.equal(await ingest.end("SIGKILL"), "SIGKILL");
  }
  const ingest = rig.start(["ingest", "-"]);
  await ingest.write(chunks);
  await ingest.finish();
}

async function killReaders(rig: Rig): Promise<void> {
  const stream = rig.stream();
  for (let round = 0; round < rig.scale.repeats; round++) {
    const monitor = rig.service("monitor");
    const trends = rig.service("trends");
    await monitor.untilReady();
    await rig.untilAtWork("trends");
    await Promise.all([monitor.end("SIGKILL"), trends.end("SIGKILL")]);
  }
  rig.service("trends");
  await rig.service("monitor").untilReady();
  await stream.end("SIGTERM");
}

/** Starts the live lane with a backlog that only `classify` has yet to read, and more posts arriving. */
async function backlogForClassify(rig: Rig): Promise<Command> {
  rig.service("clean");
  rig.service("featurize");
  await Promise.all([rig.publish(), rig.feed()]);
  await rig.observer.untilDrained("clean", "featurize");
  return rig.stream();
}

export const PROCESS_FAULTS: Scenario[] = [
  {
    name: "control",
    fault: "Control: SIGKILL of a classifier altered to commit before it produces",
    only: "at-least-once",
    mustFind: "lost",
    short: "at-least-once",
    async run(rig) {
      const stream = await backlogForClassify(rig);
      const faulty = rig.service("classify", { bug: "commit-before-produce" });
      await rig.untilAtWork("classify");
      await faulty.end("SIGKILL");
      rig.service("classify");
      await stream.end("SIGTERM");
      return rig.audit();
    },
  },
  {
    name: "sigkill",
    fault: "SIGKILL of `ingest`, `clean`, `featurize`, `classify`, `trends` and `monitor`, repeatedly",
    short: "exactly-once",
    async run(rig) {
      await Promise.all([rig.publish(), killIngest(rig)]);
      const recoveries = await strikeEachStage(rig, (victim) => victim.end("SIGKILL"));
      await killReaders(rig);
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "sigterm",
    fault: "SIGTERM of every service, the stages repeatedly: each exits 0 within 10 s",
    short: "at-least-once",
    async run(rig) {
      await Promise.all([rig.publish(), rig.feed()]);
      const recoveries = await strikeEachStage(rig, drain);
      const others = [rig.service("lsh-index"), rig.service("trends"), rig.service("monitor")];
      const stream = rig.stream();
      for (const service of others) await service.untilReady();
      await rig.untilAtWork("trends");
      for (const command of [...others, stream]) await drain(command);
      rig.service("trends");
      const balance = await rig.audit();
      assert.equal(balance.repeated, 0, "an orderly stop repeated posts");
      return { ...balance, recoveries };
    },
  },
  {
    name: "sigterm-joining",
    fault: "SIGTERM of a member whose join is held up by a dead one",
    short: "at-least-once",
    async run(rig) {
      const stream = await backlogForClassify(rig);
      // As on another host, where no later member can tell that it is dead.
      const dead = rig.service("classify", { env: { UNDERTONE_SESSION_TIMEOUT: "14s", UNDERTONE_INSTANCE_ID: "far" } });
      await rig.untilAtWork("classify");
      await dead.end("SIGKILL");
      const joining = rig.service("classify");
      await joining.untilLogged(/"started"/);
      await sleep(500);
      assert.deepEqual(joining.logged(/joined its group/), [], "the fault missed: the member had joined");
      await rig.assertInFlight("classify");
      await drain(joining);
      rig.service("classify", { env: { UNDERTONE_INSTANCE_ID: "far" } });
      const recoveries = [await secondsFor(() => rig.observer.untilAdvanced("classify"))];
      await stream.end("SIGTERM");
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "frozen",
    fault: "One of two classifiers frozen past its session timeout, then resumed",
    async run(rig) {
      const stream = await backlogForClassify(rig);
      const [frozen, other] = [rig.service("classify"), rig.service("classify")];
      await rig.observer.untilMembers("classify", 2);
      await until("the victim is at work", async () => (await frozen.metric("records_total")) > 0);
      frozen.child.kill("SIGSTOP");
      const takeOver = await secondsFor(async () => {
        await sleep(1000);
        await rig.assertInFlight("classify");
        await rig.observer.untilMembers("classify", 1);
        await rig.observer.untilAdvanced("classify");
      });
      frozen.child.kill("SIGCONT");
      await rig.observer.untilMembers("classify", 2);
      // From here on only the resumed member can finish the work.
      await drain(other);
      await rig.observer.untilCommit("classify");
      await stream.end("SIGTERM");
      return { ...(await rig.audit()), recoveries: [takeOver] };
    },
  },
  {
    name: "scaling",
    fault: "`classify` scaled 1 → 3 → 1",
    short: "at-least-once",
    async run(rig) {
      const stream = await backlogForClassify(rig);
      const settle = (members: number): Promise<number> =>
        secondsFor(async () => {
          await rig.observer.untilMembers("classify", members);
          await rig.observer.untilAdvanced("classify");
        });
      const first = rig.service("classify");
      await rig.untilAtWork("classify");
      const added = [rig.service("classify"), rig.service("classify")];
      const recoveries = [await settle(3)];
      for (const member of added) await until("a new member works", async () => await member.metric("records_total"));
      await until("posts are in flight", () => rig.observer.lag("classify"));
      await Promise.all([first, added[0]].map(drain));
      recoveries.push(await settle(1));
      await stream.end("SIGTERM");
      return { ...(await rig.audit()), recoveries };
    },
  },
];
