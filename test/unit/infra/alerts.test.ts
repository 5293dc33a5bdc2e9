import { spawnSync } from "node:child_process";
import { packagePath } from "../../../lib/package-path";
import { readYaml } from "../../support/deployment/compose-file";
import { describeWith, findTool } from "../../support/needs";

const rules: { alert?: string }[] = readYaml("infra/prometheus/alerts.yml").groups[0].rules;
const cases: { alertname: string; exp_alerts: unknown[] }[] = readYaml(
  "infra/prometheus/alerts.test.yml",
).tests.flatMap((scenario: { alert_rule_test: unknown[] }) => scenario.alert_rule_test);

test.each(rules.flatMap(({ alert }) => alert ?? []))("%s has a case that fires and one that does not", (alert) => {
  const fires = cases.filter(({ alertname }) => alertname === alert).map(({ exp_alerts }) => exp_alerts.length > 0);
  expect(new Set(fires)).toEqual(new Set([true, false]));
});

describeWith({ promtool: findTool("promtool") }, "promtool", () => {
  test.each(["test rules alerts.test.yml", "check config prometheus.yml local.yml"])("%s", (args) => {
    const run = spawnSync("promtool", args.split(" "), { cwd: packagePath("infra/prometheus"), encoding: "utf8" });
    expect(run.stdout + run.stderr).not.toContain("FAILED");
    expect(run.status).toBe(0);
  });
});
