import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DATA_SOURCE, type Panel } from "./panels";
import { sum } from "./promql";

const GRID_COLUMNS = 24;
const TAG = "undertone";

export interface DashboardSpec {
  title: string;
  description: string;
  /** Filters beside `job`: each is a label, with the series that its values come from. */
  filters: Record<string, string>;
  /** The panels of a row share its width equally. */
  rows: Panel[][];
  annotations?: AnnotationSpec[];
}

/** Marks every chart wherever one of a counter's series rose. */
export interface AnnotationSpec {
  name: string;
  counter: string;
  /** The labels that tell one mark from another, and that its title shows. */
  labels: string[];
}

export function layOut({ title, description, filters, rows, annotations = [] }: DashboardSpec): dashboard.Dashboard {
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
  return withoutUnknownKeys(builder.annotations(annotations.map(annotation)).build());
}

/** The SDK fills in defaults for keys that the pinned Grafana's schema lacks. */
function withoutUnknownKeys(built: dashboard.Dashboard): dashboard.Dashboard {
  for (const control of [...(built.links ?? []), ...(built.annotations?.list ?? [])]) delete control.placement;
  for (const menu of built.templating?.list ?? []) {
    delete menu.auto;
    delete menu.auto_min;
    delete menu.auto_count;
  }
  return built;
}

function annotation({ name, counter, labels }: AnnotationSpec): dashboard.AnnotationQueryBuilder {
  return new dashboard.AnnotationQueryBuilder()
    .name(name)
    .datasource(DATA_SOURCE)
    .enable(true)
    .iconColor("purple")
    .expr(`${sum(`increase(${counter}[$__rate_interval])`, labels.join(", "))} > 0`)
    .titleFormat(labels.map((label) => `{{${label}}}`).join(": "))
    .tagKeys(labels.join(","));
}

function variable(label: string, selector: string): dashboard.QueryVariableBuilder {
  return new dashboard.QueryVariableBuilder(label)
    .datasource(DATA_SOURCE)
    .query(`label_values(${selector}, ${label})`)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc);
}
