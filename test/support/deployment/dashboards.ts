import { readdirSync, readFileSync } from "node:fs";
import { packagePath } from "../../../lib/package-path";

interface DataSource {
  uid: string;
}

export interface DashboardJson {
  uid: string;
  title: string;
  templating: { list: { name: string; query: string; allValue?: string; multi: boolean; datasource: DataSource }[] };
  annotations: { list?: { name: string; expr: string; titleFormat: string; datasource: DataSource }[] };
  panels: {
    type: string;
    id: number;
    title: string;
    description: string;
    datasource: DataSource;
    gridPos: { x: number; y: number; w: number; h: number };
    fieldConfig: { defaults: { unit: string; displayName?: string } };
    targets: { refId: string; expr: string; legendFormat: string; instant: boolean; datasource: DataSource }[];
  }[];
}

/** The files that Grafana is given, by name. */
export function committedFiles() {
  const folder = packagePath("grafana", "dashboards");
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, "utf8")]));
}

export function committedDashboards(): DashboardJson[] {
  return Object.values(committedFiles()).map((json) => JSON.parse(json));
}
