import assert from "node:assert/strict";
import { sleep } from "../../../lib/process/waiting";
import { auditModels, builtModels, sendHalf, untilBuilt, untilCollecting } from "../rig/corpora";
import type { Command } from "../rig/command";
import { CORPUS_MODEL } from "../rig/model-files";
import { generatePosts } from "../rig/posts";
import type { Rig } from "../rig/rig";
import { secondsFor } from "../rig/until";
import type { Scenario } from "./scenario";

const FEEDBACK_POSTS = 500;
const CORPUS_TIMEOUT_SECONDS = 3;
const IMPATIENT = { env: { UNDERTONE_CORPUS_TIMEOUT: `${CORPUS_TIMEOUT_SECONDS}s` } };

/** Gives the builder. */
function startLane(rig: Rig): Command {
  rig.service("clean");
  rig.service("featurize");
  return rig.service("lsh-index");
}

export const BUILD_FAULTS: Scenario[] = [
  {
    name: "builder-killed",
    fault: "SIGKILL of `lsh-index` while reading, then building, then publishing",
    short: "at-least-once",
    async run(rig) {
      const corpus = rig.posts("corpus");
      const reading = startLane(rig);
      const half = await sendHalf(rig, corpus);
      await untilCollecting(reading);
      await reading.end("SIGKILL");

      const building = rig.service("lsh-index");
      await half.finish();
      await building.untilLogged(/building a model/);
      await building.end("SIGKILL");
      assert.equal(await rig.observer.written("models"), 0, "the fault missed: the build was over");

      assert.equal(await rig.service("lsh-index", { bug: "die-while-publishing" }).ended(), "SIGKILL");
      assert.ok((await rig.observer.written("models")) > 0, "the fault missed: no chunk was written");
      assert.deepEqual(await builtModels(rig), []);

      rig.service("lsh-index");
      const recoveries = [await secondsFor(() => untilBuilt(rig))];
      return { ...(await auditModels(rig, corpus)), recoveries };
    },
  },
  {
    name: "learner-killed",
    fault: "SIGKILL of `lsh-index` while it learns from feedback, then while it publishes the candidate",
    short: "at-least-once",
    async run(rig) {
      const active = await rig.publish();
      const posts = rig.posts("feedback", FEEDBACK_POSTS);
      const feedback = rig.start(["feedback", "-", "--json"]);
      await feedback.write(generatePosts(posts));
      const { sent } = JSON.parse(await feedback.finish()) as { sent: number };
      const before = await rig.observer.written("models");

      const learning = rig.service("lsh-index");
      await learning.untilLogged(/learning from feedback/);
      await learning.end("SIGKILL");
      assert.equal(await rig.observer.written("models"), before, "the fault missed: it had learned");

      assert.equal(await rig.service("lsh-index", { bug: "die-while-publishing" }).ended(), "SIGKILL");
      assert.ok((await rig.observer.written("models")) > before, "the fault missed: no chunk was written");

      const last = rig.service("lsh-index");
      const recoveries = [await secondsFor(() => last.untilLogged(/published a candidate/))];
      const listed = JSON.parse(await rig.run("models", "list", "--json")) as Record<string, unknown>[];
      const [candidate, ...others] = listed;
      assert.deepEqual(
        others.map((model) => [model.id, model.active]),
        [[active.id, true]],
      );
      assert.deepEqual([candidate.candidate, candidate.base], [true, active.id]);
      assert.equal(await last.metric("feedback_labels"), sent);
      const { labels } = JSON.parse(last.logged(/published a candidate/)[0]) as { labels: number };
      assert.ok(labels > 0.9 * sent, `it learned from ${labels} of ${sent} labels, beside their near-copies`);
      return { posts: sent, lost: 0, repeated: 0, recoveries };
    },
  },
  {
    name: "builder-frozen",
    fault: "`lsh-index` frozen while building, and resumed after its successor's model was rolled back",
    async run(rig) {
      const [former, corpus] = [await rig.publish(), rig.posts("corpus")];
      const frozen = startLane(rig);
      await (await sendHalf(rig, corpus)).finish();
      await frozen.untilLogged(/building a model/);
      frozen.child.kill("SIGSTOP");
      assert.deepEqual(await builtModels(rig), [], "the fault missed: the build was over");
      const successor = rig.service("lsh-index");
      await untilBuilt(rig);
      await rig.run("models", "activate", former.id);
      assert.equal(await successor.end("SIGTERM"), 0);

      frozen.child.kill("SIGCONT");
      const next = rig.posts("next", rig.scale.posts / 4);
      const ingest = rig.start(["ingest", "-", "--corpus", next.name, "--candidate", ...CORPUS_MODEL]);
      await ingest.write(generatePosts(next));
      await ingest.finish();
      const recoveries = [await secondsFor(() => untilBuilt(rig))];
      const listed = JSON.parse(await rig.run("models", "list", "--json")) as { id: string; active: boolean }[];
      assert.equal(listed.find(({ active }) => active)?.id, former.id, "the frozen builder undid the rollback");
      return { ...(await auditModels(rig, corpus, next)), recoveries };
    },
  },
  {
    name: "ingest-killed",
    fault: "SIGKILL of `ingest` in two corpora: one is run again, the other abandoned",
    short: "exactly-once",
    async run(rig) {
      const [abandoned, corpus] = [rig.posts("abandoned", rig.scale.posts / 4), rig.posts("corpus")];
      const builder = startLane(rig);
      for (const part of [abandoned, corpus]) await (await sendHalf(rig, part)).ingest.end("SIGKILL");
      await rig.observer.untilDrained("clean.training", "featurize.training");
      await untilCollecting(builder, corpus.count / 3);
      assert.equal(await rig.observer.written("models"), 0, "a model was built from a part");

      const rerun = await secondsFor(async () => {
        await (await sendHalf(rig, corpus)).finish();
        await builder.untilLogged(/published a model/);
      });
      const held = await builder.metric("build_rows");
      assert.ok(held > 0 && held < abandoned.count, `the builder holds ${held} rows, not the abandoned part alone`);

      assert.equal(await builder.end("SIGTERM"), 0);
      const impatient = rig.service("lsh-index", IMPATIENT);
      await untilBuilt(rig);
      assert.equal(impatient.logged(/"abandoned".*gave up a corpus/).length, 1);
      assert.equal(await impatient.metric("build_rows"), 0);
      return { ...(await auditModels(rig, corpus)), recoveries: [rerun] };
    },
  },
  {
    name: "stalled-corpus",
    fault: "`featurize` away mid-corpus for longer than the builder keeps a silent one",
    async run(rig) {
      const corpus = rig.posts("corpus");
      rig.service("clean");
      const featurize = rig.service("featurize");
      const half = await sendHalf(rig, corpus);
      await rig.observer.untilDrained("clean.training", "featurize.training");
      await featurize.end("SIGTERM");
      await half.finish();
      await untilCollecting(rig.service("lsh-index", IMPATIENT));
      await sleep(2 * CORPUS_TIMEOUT_SECONDS * 1000);
      await rig.assertInFlight("featurize.training");
      rig.service("featurize");
      const recoveries = [await secondsFor(() => untilBuilt(rig))];
      return { ...(await auditModels(rig, corpus)), recoveries };
    },
  },
  {
    name: "interleaved",
    fault: "Two corpora interleaved",
    async run(rig) {
      const corpora = [rig.posts("corpus"), rig.posts("small", rig.scale.posts / 4)];
      const builder = startLane(rig);
      const halves = [await sendHalf(rig, corpora[0]), await sendHalf(rig, corpora[1])];
      // More than the first half of either, so both are open.
      await untilCollecting(builder, corpora[0].count / 2 + 1);
      await Promise.all(halves.map((half) => half.finish()));
      await untilBuilt(rig);
      return auditModels(rig, ...corpora);
    },
  },
  {
    name: "dead-row",
    fault: "A training row that becomes a dead letter",
    async run(rig) {
      const corpus = rig.posts("corpus");
      startLane(rig);
      const half = await sendHalf(rig, corpus);
      await half.ingest.write([
        `${JSON.stringify({ id: "huge", text: "so sad ".repeat(140_000), label: "negative" })}\n`,
      ]);
      await half.finish();
      await untilBuilt(rig);
      await rig.ledger.balance();
      assert.deepEqual(
        rig.ledger.letters.map(({ id, reason }) => [id, reason]),
        [["huge", "too-large"]],
      );
      return auditModels(rig, corpus);
    },
  },
];
