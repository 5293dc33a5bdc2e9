import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DATA_SOURCE, type Panel } from "./panels";

const GRID_COLUMNS = 24;
const TAG = "undertone";

export interface DashboardSpec {
  title: string;
  description: string;
  /** Filters beside `job`: each is a label, with the series that its values come from. */
  filters: Record<string, string>;
  /** The panels of a row share its width equally. */
  rows: Panel[][];
}

export function layOut({ title, description, filters, rows }: DashboardSpec): dashboard.Dashboard {
  const links = new dashboard.DashboardLinkBuilder("Undertone").type(dashboard.DashboardLinkType.Dashboards);
  const builder = new dashboard.DashboardBuilder(title)
    .uid(`${TAG}-${title.toLowerCase()}`)
    .description(description)
    .tags([TAG])
    .time({ from: "now-15m", to: "now" })
    .refresh("10s")
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(links.tags([TAG]).keepTime(true))
    .withVariable(variable("job", "undertone_records_total"));
  for (const [label, selector] of Object.entries(filters)) {
    const all = { text: "All", value: "$__all" };
    builder.withVariable(variable(label, selector).multi(true).includeAll(true).allValue(".*").current(all));
  }
  let id = 0;
  for (const row of rows) for (const panel of row) builder.withPanel(panel.id(++id).span(GRID_COLUMNS / row.length));
  return builder.build();
}

function variable(label: string, selector: string): dashboard.QueryVariableBuilder {
  return new dashboard.QueryVariableBuilder(label)
    .datasource(DATA_SOURCE)
    .query(`label_values(${selector}, ${label})`)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc);
}
