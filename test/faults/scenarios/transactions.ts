import assert from "node:assert/strict";
import { interfering, type Command } from "../rig/command";
import { LIVE, type Rig } from "../rig/rig";
import { secondsFor, until } from "../rig/until";
import { drain } from "./processes";
import type { Scenario } from "./scenario";

const TRANSACTION_STEPS = [
  "InitProducerId",
  "AddPartitionsToTxn",
  "Produce",
  "AddOffsetsToTxn",
  "TxnOffsetCommit",
  "EndTxn",
];
const PLAIN_STEPS = ["Produce", "OffsetCommit"];
const OUTPUTS = { clean: "posts.clean", featurize: "posts.features", classify: "predictions", trends: "trends.state" };
const POISON_RECORDS = 30;

type LiveStage = keyof typeof OUTPUTS;

/** Text that marks a stage's requests on the live lane: its output topic, its transactional id or its group's topic. */
function about(stage: LiveStage, request: string): string {
  if (request === "Produce") return OUTPUTS[stage];
  if (!request.endsWith("OffsetCommit")) return `undertone.${stage}.0`;
  return stage === "trends" ? "predictions" : "posts";
}

/** Starts the live lane but for one stage, with posts arriving. */
async function startOthers(rig: Rig, stage: LiveStage): Promise<Command> {
  await Promise.all([rig.publish(), rig.feed()]);
  for (const other of LIVE) if (other !== stage) rig.service(other);
  return rig.stream();
}

/** Gives the time from the last replacement's start until it has committed on every partition. */
async function killAtEachStep(rig: Rig, stage: LiveStage): Promise<number> {
  for (const request of rig.mode === "exactly-once" || stage === "trends" ? TRANSACTION_STEPS : PLAIN_STEPS) {
    const victim = rig.service(stage, interfering({ request, about: about(stage, request), action: "die-after" }));
    assert.equal(await victim.ended(), "SIGKILL", `${stage} did not reach ${request}`);
  }
  rig.service(stage);
  return secondsFor(() => rig.observer.untilAdvanced(stage));
}

export const TRANSACTION_FAULTS: Scenario[] = [
  {
    name: "control-repeat",
    fault: "Control: SIGKILL of a classifier between its write and its commit",
    only: "at-least-once",
    short: "at-least-once",
    mustFind: "repeated",
    async run(rig) {
      await Promise.all([rig.publish(), rig.feed()]);
      rig.service("clean");
      rig.service("featurize");
      await rig
        .service("classify", interfering({ request: "Produce", about: "predictions", action: "die-after" }))
        .ended();
      rig.service("classify");
      return rig.audit();
    },
  },
  {
    name: "each-step",
    fault: "SIGKILL just after each request of a unit of work",
    short: "exactly-once",
    async run(rig) {
      const victims: readonly LiveStage[] = rig.scale.repeats > 1 ? [...LIVE, "trends"] : ["classify"];
      await Promise.all([rig.publish(), rig.feed()]);
      const stream = rig.stream();
      const recoveries = [];
      for (const stage of [...LIVE, "trends"] as const) {
        if (victims.includes(stage)) recoveries.push(await killAtEachStep(rig, stage));
        else rig.service(stage);
      }
      await stream.end("SIGTERM");
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "lost-answers",
    fault: "The answers to a write of `ingest`, a write of `clean` and commits of `classify` and `trends` never arrive",
    short: "exactly-once",
    async run(rig) {
      const commit =
        rig.mode === "exactly-once"
          ? interfering({ request: "EndTxn", action: "never-answer" })
          : interfering({ request: "OffsetCommit", action: "lose-answer" });
      const write = (about: string) => interfering({ request: "Produce", about, action: "lose-answer" });
      const [, ingest] = await Promise.all([rig.publish(), rig.feed(rig.scale.posts, write("posts"))]);
      const victims = [ingest, rig.service("clean", write("posts.clean")), rig.service("classify", commit)];
      victims.push(rig.service("trends", interfering({ request: "EndTxn", action: "never-answer" })));
      rig.service("featurize");
      for (const victim of victims) await victim.untilLogged(/interfering/);
      // So that there is work left for after the commit.
      await rig.feed(rig.scale.posts / 10);
      const balance = await rig.audit();
      assert.deepEqual([rig.ledger.sentAgain, balance.repeated], [0, 0], "a retry repeated posts");
      return balance;
    },
  },
  {
    name: "zombie",
    fault: "A classifier frozen between its write and its commit, and resumed once another has done its work",
    short: "exactly-once",
    async run(rig) {
      const stream = await startOthers(rig, "classify");
      const request = rig.mode === "exactly-once" ? "TxnOffsetCommit" : "OffsetCommit";
      const zombie = rig.service("classify", interfering({ request, action: "freeze-before" }));
      await zombie.untilLogged(/interfering/);
      const other = rig.service("classify");
      const recoveries = [await secondsFor(() => rig.observer.untilAdvanced("classify"))];
      zombie.child.kill("SIGCONT");
      await zombie.untilLogged(/starting again from the committed offsets/);
      await rig.observer.untilMembers("classify", 2);
      await drain(other);
      await rig.observer.untilCommit("classify");
      await stream.end("SIGTERM");
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "open-transaction",
    fault: "SIGKILL of the only classifier in mid-transaction, and no replacement until readers have got past it",
    only: "exactly-once",
    async run(rig) {
      const { observer } = rig;
      const stream = await startOthers(rig, "classify");
      await rig.service("classify", interfering({ request: "TxnOffsetCommit", action: "die-after" })).ended();
      assert.ok(await observer.hasOpenTransaction("predictions"), "the fault missed: no transaction was open");
      const isOver = async () => !(await observer.hasOpenTransaction("predictions"));
      const recoveries = [await secondsFor(() => until("the transaction is aborted", isOver))];
      rig.service("classify");
      await stream.end("SIGTERM");
      return { ...(await rig.audit()), recoveries };
    },
  },
  {
    name: "switching",
    fault: "A rolling restart into the other mode, and back",
    short: "exactly-once",
    async run(rig) {
      await Promise.all([rig.publish(), rig.feed()]);
      const stream = rig.stream();
      const stages = [...LIVE, "trends"] as const;
      const members = stages.map((stage) => rig.service(stage));
      const own = rig.env.UNDERTONE_EXACTLY_ONCE;
      for (const setting of [own === "1" ? "0" : "1", own]) {
        const restarts = stages.map(async (stage, index) => {
          await rig.untilAtWork(stage);
          const next = rig.service(stage, { env: { UNDERTONE_EXACTLY_ONCE: setting } });
          await rig.observer.untilMembers(stage, 2);
          await rig.untilAtWork(stage);
          await drain(members[index]);
          members[index] = next;
        });
        await Promise.all(restarts);
      }
      await stream.end("SIGTERM");
      const balance = await rig.audit();
      assert.equal(balance.repeated, 0, "an orderly switch repeated posts");
      return balance;
    },
  },
  {
    name: "replay-killed",
    fault: "SIGKILL of `dead-letters replay` between its records and their receipts",
    short: "exactly-once",
    async run(rig) {
      const { observer, ledger } = rig;
      const poison = Array.from({ length: POISON_RECORDS }, (_, index) => ({
        key: `poison-${index}`,
        value: "no post",
      }));
      await Promise.all([rig.publish(), rig.feed(), observer.produce("posts", poison)]);
      for (const stage of LIVE) rig.service(stage);
      await observer.untilDrained(...LIVE);
      const dying = interfering({ request: "Produce", about: "posts", action: "die-after" });
      assert.equal(await rig.start(["dead-letters", "replay"], dying).ended(), "SIGKILL");
      await rig.run("dead-letters", "replay");
      const balance = await rig.audit({ deadLetters: true });
      assert.ok(ledger.sentAgain >= POISON_RECORDS, "some letters were never replayed");
      return { ...balance, repeated: balance.repeated + ledger.sentAgain - POISON_RECORDS };
    },
  },
];
