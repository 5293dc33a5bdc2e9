import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratchFolder } from "../../support/cli";
import { readCompose } from "../../support/deployment/compose-file";
import { committedFiles } from "../../support/deployment/dashboards";

const PANELS = { timeseries: "TimeSeries", stat: "Stat", bargauge: "BarGauge", "state-timeline": "StateTimeline" };
const schemaFile = require.resolve("@grafana/schema/package.json");
const typesIn = (file: string) => JSON.stringify(join(dirname(schemaFile), "dist/types/raw", file));
const scratch = scratchFolder();

/**
 * Grafana publishes its schema as types, so the compiler does the checking: it refuses a literal with a key or a value
 * that the type lacks. What the Prometheus data source adds to queries and annotations is not in that package.
 */
const TYPES = `
  import type * as Core from ${typesIn("dashboard/x/dashboard_types.gen")};
  ${Object.values(PANELS)
    .map((name) => {
      const file = `composable/${name.toLowerCase()}/panelcfg/x/${name}PanelCfg_types.gen`;
      return `import type * as ${name} from ${typesIn(file)};`;
    })
    .join("\n")}
  // In JSON an enum is its value, and Grafana fills in whatever is left out.
  type Json<T> = T extends string ? \`\${T}\` : T extends (infer Item)[] ? Json<Item>[] : T extends object ? { [Key in keyof T]?: Json<T[Key]> } : T;
  type Annotation = Core.AnnotationQuery & Record<"expr" | "titleFormat" | "tagKeys", string>;
  type Dashboard = Omit<Core.Dashboard, "panels" | "annotations"> & { panels: Core.Panel[]; annotations: { list: Annotation[] } };`;

/** The compiler's complaints about each value as its type. */
function complaints(checks: [type: string, value: unknown][]) {
  const lines = checks.map(([type, value]) => `(${JSON.stringify(value, null, 1)}) satisfies Json<${type}>;`);
  writeFileSync(join(scratch, "checks.ts"), [TYPES, ...lines].join("\n"));
  const options = "--noEmit --strict --skipLibCheck --lib es5 --module preserve --moduleResolution bundler";
  const args = [require.resolve("typescript/lib/tsc.js"), ...options.split(" "), "checks.ts"];
  const { stdout } = spawnSync(process.execPath, args, { cwd: scratch, encoding: "utf8" });
  return stdout.split("\n").filter((line) => line.includes("error"));
}

test("the schema is that of the Grafana that compose pins", () => {
  const { image } = readCompose({ UNDERTONE_TOKEN: "secret" }).services.grafana;
  expect(image).toBe(`grafana/grafana:${require(schemaFile).version}`);
});

test("the dashboards and their panels' options follow the schema, and a key of a later Grafana does not", () => {
  const dashboards = Object.values(committedFiles()).map((json) => JSON.parse(json));
  const panelChecks = dashboards
    .flatMap(({ panels }) => panels)
    .flatMap(({ type, options, fieldConfig }): [string, unknown][] => {
      const name = PANELS[type as keyof typeof PANELS];
      const { custom } = fieldConfig.defaults;
      return [[`${name}.Options`, options], ...(custom ? [[`${name}.FieldConfig`, custom] as [string, unknown]] : [])];
    });
  const control = { links: [{ title: "Undertone", placement: "inControlsMenu" }] };
  const wholes = [...dashboards, control].map((dashboard): [string, unknown] => ["Dashboard", dashboard]);
  expect(complaints([...wholes, ...panelChecks])).toEqual([expect.stringContaining("placement")]);
});
