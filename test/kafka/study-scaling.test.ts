import { readFileSync } from "node:fs";
import { join } from "node:path";
import { canLimitCpu } from "../../studies/scaling/cpu-limit";
import { CPU_SHARE } from "../../studies/scaling/measure-classifiers";
import type { Scaling } from "../../studies/scaling/measure-scaling";
import { runCli, scratchFolder } from "../support/cli";
import { clusterEnv, testCluster } from "../support/kafka";
import { describeWith, findTool } from "../support/needs";

const cluster = testCluster();

describeWith({ Kafka: cluster }, "study scaling", () => {
  const out = scratchFolder();

  test("measures each size of group from the services' metrics", async () => {
    const env = { ...clusterEnv(cluster!), UNDERTONE_OFFLINE: "1", UNDERTONE_HOME: out, UNDERTONE_DATA: undefined };
    const args = ["study", "scaling", "--quick", "--members", "2", "--out", out];
    expect(await runCli(args, { env })).toMatchObject({ status: 0 });
    const measured: Scaling = JSON.parse(readFileSync(join(out, "results.json"), "utf8")).studies[0].steps[0].result;
    expect(measured.reader).toBe(findTool("prometheus") ? "prometheus" : "scraping");
    expect(measured.byShare.map(({ share }) => share)).toEqual([0.5, 1]);
    expect(measured.byMembers.map(({ members }) => members)).toEqual([1, 2]);
    for (const { flooded, paced } of measured.byMembers) {
      expect(Math.min(flooded.postsPerSecond, paced.postsPerSecond, ...flooded.stageCores)).toBeGreaterThan(0);
      expect(paced.latency[1]).toBeGreaterThanOrEqual(paced.latency[0]!);
    }
    const limited = "points" in measured.limited ? measured.limited.points : [];
    expect(limited.map(({ members }) => members)).toEqual(canLimitCpu() ? [1, 2] : []);
    for (const { members, flooded } of limited) {
      expect(flooded.postsPerSecond).toBeGreaterThan(0);
      // The kernel's quota, with room for a sample that was taken late. An unlimited member would take ten times this.
      expect(flooded.stageCores[2]).toBeLessThan(2 * members * CPU_SHARE);
    }
  }, 300_000);
});
