import { packagePath } from "../../lib/package-path";
import { STAGES } from "../../lib/pipeline/topology";
import type { Snapshot } from "../../web/browser/messages";
import { startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { clusterEnv, testCluster } from "../support/kafka";
import { call, followEvents, postJson } from "../support/monitor";
import { describeWith } from "../support/needs";

/** Runs a demo that stays up, and holds what its monitor says against the stream and against the demo's result. */
async function checkMonitorOfDemo(transport: string, flags: string[], env = {}) {
  const args = ["demo", "--train", packagePath("assets/sample.csv"), "--json", "--stay", "--port", "0", ...flags];
  const demo = startCli(args, { env });
  try {
    await eventually(() => expect(demo.output.stderr).toContain("until Ctrl-C"), 90_000);
    const result = JSON.parse(demo.output.stdout);
    expect(result.transport).toBe(transport);
    const [, url] = /Live page: (\S+)/.exec(demo.output.stderr)!;
    const [live, predictions] = await Promise.all([
      followEvents(`${url}/api/live`),
      followEvents(`${url}/api/predictions`),
    ]);

    const snapshot = await eventually(() => {
      const latest: Snapshot = live.events.findLast(({ name }) => name === "snapshot")!.data;
      expect(latest.total).toBeGreaterThan(result.predictions);
      expect(latest.stages!.find(({ stage }) => stage === "classify")!.postsPerSecond).toBeGreaterThan(0);
      expect(predictions.events).not.toHaveLength(0);
      return latest;
    });
    expect(snapshot.stages!.map(({ members }) => members)).toEqual(STAGES.map(() => 1));
    expect(snapshot.confusion!.counts.flat().reduce((sum, count) => sum + count)).toBe(result.predictions);

    const { text, label, model } = predictions.events[0].data;
    expect(snapshot.model!.id).toBe(model);
    const { json } = await postJson(url, "/api/classify", { text, explain: true });
    expect(json).toMatchObject({ label, model });
    expect(json.explanation.neighbours).not.toHaveLength(0);

    const watch = { name: "common", words: ["the", "a", "my", "is"] };
    expect((await postJson(url, "/api/watches", watch)).status).toBe(200);
    await eventually(async () => {
      const windows = JSON.parse((await call(url, "/api/watches/common/windows?size=minute")).text);
      expect(windows).not.toHaveLength(0);
    }, 60_000);
  } finally {
    demo.child.kill("SIGINT");
    await demo.exited;
  }
  expect((await demo.exited).status).toBe(0);
}

test("the monitor follows a pipeline in process", () => checkMonitorOfDemo("in-process", ["--in-process"]), 150_000);

describeWith({ Kafka: testCluster() }, "on Kafka", () => {
  test("the monitor follows a pipeline", () => checkMonitorOfDemo("kafka", [], clusterEnv(testCluster()!)), 150_000);
});
