import * as units from "@grafana/grafana-foundation-sdk/units";
import { dashboardFiles } from "../../../grafana/dashboard-files";
import { readYaml } from "../../support/deployment/compose-file";
import { committedDashboards, committedFiles } from "../../support/deployment/dashboards";

const [dataSource] = readYaml("grafana/provisioning/datasources/prometheus.yaml").datasources;

test("the committed dashboards are what `make dashboards` writes", () => {
  expect(committedFiles()).toEqual(dashboardFiles());
});

test("there are five dashboards, each with its own uid", () => {
  expect(committedDashboards().map(({ uid }) => uid)).toEqual(
    ["models", "pipeline", "scaling", "sentiment", "trends"].map((name) => `undertone-${name}`),
  );
});

test.each(["prometheus.yml", "local.yml"])("Grafana is told the scrape interval of %s", (name) => {
  expect(dataSource.jsonData.timeInterval).toBe(readYaml("infra/prometheus", name).global.scrape_interval);
});

describe.each(committedDashboards())("$title", ({ panels, annotations, templating: { list: variables } }) => {
  const targets = [...panels.flatMap((panel) => panel.targets), ...(annotations.list ?? [])];

  test("panel ids, titles and each panel's query ids are distinct", () => {
    expect(new Set(panels.map(({ id }) => id)).size).toBe(panels.length);
    expect(new Set(panels.map(({ title }) => title)).size).toBe(panels.length);
    for (const panel of panels)
      expect(new Set(panel.targets.map(({ refId }) => refId)).size).toBe(panel.targets.length);
  });

  test("the panels tile the grid with no overlap and no hole", () => {
    const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) => {
      expect([x, y, w, h].every(Number.isInteger) && x + w <= 24).toBe(true);
      return Array.from({ length: w * h }, (_, cell) => (y + Math.floor(cell / w)) * 24 + x + (cell % w));
    });
    expect(cells.sort((a, b) => a - b)).toEqual(cells.map((_, index) => index));
  });

  test("every panel has a query, a description and a unit that Grafana knows", () => {
    for (const panel of panels) {
      expect(panel.targets).not.toHaveLength(0);
      expect(panel.description).toMatch(/\w.*\.$/);
      expect(Object.values(units)).toContain(panel.fieldConfig.defaults.unit);
    }
  });

  test("a bar keeps its legend's name when it is the only one", () => {
    for (const { fieldConfig, targets } of panels.filter(({ type }) => type === "bargauge")) {
      const asLegend = fieldConfig.defaults.displayName?.replace(/\$\{__field\.labels\.(\w+)\}/g, "{{$1}}");
      expect([asLegend]).toEqual(targets.map(({ legendFormat }) => legendFormat));
    }
  });

  test("the variables that queries use are the ones declared", () => {
    const used = targets.flatMap(({ expr }) =>
      [...expr.matchAll(/\$(?!__rate_interval)(\w+)/g)].map(([, name]) => name),
    );
    expect(new Set(used)).toEqual(new Set(variables.map(({ name }) => name)));
  });

  test("a variable with several values is matched as a pattern, and every selector names the job", () => {
    for (const { expr } of targets) {
      for (const { name } of variables.filter(({ multi }) => multi)) expect(expr).not.toContain(`="$${name}"`);
      expect(expr).not.toMatch(/\b(undertone|process)_\w+\b(?!\{job="\$job")/);
    }
  });

  test("panels, queries and variables all use the provisioned data source", () => {
    const used = [...panels, ...targets, ...variables].map(({ datasource }) => datasource.uid);
    expect(new Set(used)).toEqual(new Set([dataSource.uid]));
  });
});
