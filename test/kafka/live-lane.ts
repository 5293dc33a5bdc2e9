import type { Prediction } from "../../schemas/records";
import { createLogger } from "../../lib/process/log";
import { requireCluster } from "../../lib/pipeline/connect";
import { tearDown } from "../../lib/pipeline/setup/setup";
import { jsonLines, runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { uniquePrefix } from "../support/kafka";

/** Runs the services of the live lane, with the starter model, around the enclosing suite. */
export function useLiveLane() {
  const prefix = uniquePrefix();
  const env = { UNDERTONE_PREFIX: prefix, UNDERTONE_HOME: scratchFolder(), UNDERTONE_PARTITIONS: "1" };
  const running: ReturnType<typeof startCli>[] = [];

  beforeAll(async () => {
    expect(await runCli(["setup"], { env })).toMatchObject({ status: 0 });
    running.push(startCli(["tail", "--json", "--from-beginning"], { env }));
    running.push(startCli(["run", "clean", "featurize", "classify", "--metrics-port", "0"], { env }));
    expect(await runCli(["models", "publish"], { env })).toMatchObject({ status: 0 });
  });
  afterAll(async () => {
    for (const { child } of running) child.kill();
    await Promise.all(running.map(({ exited }) => exited));
    await tearDown(requireCluster({ prefix }), createLogger("silent"));
  });

  /** The predictions whose text holds `word`, in order, once there are `count` of them. */
  function predictionsWith(word: string, count: number) {
    return eventually(() => {
      const all: Prediction[] = jsonLines(running[0].output.stdout);
      const found = all.filter(({ text }) => text.includes(word));
      expect(found).toHaveLength(count);
      return found;
    });
  }
  return { prefix, env, predictionsWith };
}
