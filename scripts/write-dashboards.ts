import { writeFileSync } from "node:fs";
import { dashboardFiles } from "../grafana/dashboard-files";
import { packagePath } from "../lib/package-path";

for (const [name, json] of Object.entries(dashboardFiles())) {
  writeFileSync(packagePath("grafana", "dashboards", name), json);
}
