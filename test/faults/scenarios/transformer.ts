import assert from "node:assert/strict";
import type { Command } from "../rig/command";
import type { Rig } from "../rig/rig";
import { secondsFor, until } from "../rig/until";
import { SHORT_SESSION, type Scenario } from "./scenario";

const DRAIN_SECONDS = 10;
const LAST_POSTS = 50;

async function startAtWork(rig: Rig): Promise<Command> {
  const classifier = rig.service("classify");
  await until("the transformer's predictions are acknowledged", () => classifier.metric("predictions_total"));
  await rig.assertInFlight("classify");
  return classifier;
}

export const TRANSFORMER_FAULTS: Scenario[] = [
  {
    name: "transformer",
    fault: "`multilingual` with a backlog: SIGKILL, SIGTERM, a swap to a word model and a rollback",
    short: "exactly-once",
    async run(rig) {
      const { UNDERTONE_HOME, XDG_CACHE_HOME } = process.env;
      // Classifiers may use the cache's ONNX Runtime, but must get the model from the topic.
      Object.assign(rig.env, SHORT_SESSION, { UNDERTONE_HOME, XDG_CACHE_HOME, UNDERTONE_INFERENCE_THREADS: "1" });
      const publishing = rig.start(["models", "publish", "multilingual", "--json"], {
        env: { ...process.env, ...rig.env },
      });
      rig.env.UNDERTONE_OFFLINE = "1";
      rig.service("clean");
      rig.service("featurize");
      const [published] = await Promise.all([publishing.finish(), rig.feed()]);
      const multilingual: string = JSON.parse(published).id;

      await (await startAtWork(rig)).end("SIGKILL");
      const stopped = await startAtWork(rig);
      const seconds = await secondsFor(() => stopped.end("SIGTERM"));
      assert.equal(stopped.ending, 0, "the classifier failed to drain");
      assert.ok(seconds < DRAIN_SECONDS, `the classifier took ${seconds} s to drain`);

      const classifier = await startAtWork(rig);
      const words = await rig.publish();
      await rig.observer.untilDrained("clean", "featurize", "classify");
      await rig.run("models", "activate", multilingual);
      await classifier.untilLogged(/loaded a model/, 3);
      await rig.feed(LAST_POSTS);
      const balance = await rig.audit();
      assert.deepEqual([...rig.ledger.models].sort(), [multilingual, words.id].sort());
      return balance;
    },
  },
];
