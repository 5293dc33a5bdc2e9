import { PanelBuilder as BarGauge } from "@grafana/grafana-foundation-sdk/bargauge";
import type { Builder } from "@grafana/grafana-foundation-sdk/cog";
import * as common from "@grafana/grafana-foundation-sdk/common";
import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DataqueryBuilder } from "@grafana/grafana-foundation-sdk/prometheus";
import { PanelBuilder as Stat } from "@grafana/grafana-foundation-sdk/stat";
import { PanelBuilder as StateTimeline } from "@grafana/grafana-foundation-sdk/statetimeline";
import { PanelBuilder as TimeSeries } from "@grafana/grafana-foundation-sdk/timeseries";
import * as units from "@grafana/grafana-foundation-sdk/units";

/** The uid is the one in provisioning/datasources/prometheus.yaml. */
export const DATA_SOURCE = { type: "prometheus", uid: "undertone-prometheus" };

const UNITS = {
  count: units.Short,
  perSecond: units.CountsPerSecond,
  seconds: units.Seconds,
  bytes: units.BytesIEC,
  share: units.PercentUnit,
};

// Orange against blue can be told apart with any common kind of colour blindness.
const LABEL_COLOURS = { negative: "orange", neutral: "#8e8e9e", positive: "blue" };

export interface PanelSpec {
  title: string;
  description: string;
  unit: keyof typeof UNITS;
  /** PromQL by legend. */
  queries: Record<string, string>;
  /** The top of the scale, where it has one. */
  max?: number;
}

export interface Panel extends Builder<dashboard.Panel> {
  id(id: number): this;
  span(columns: number): this;
}

export function chart(spec: PanelSpec): TimeSeries {
  return describe(new TimeSeries(), spec, "range")
    .height(8)
    .lineWidth(2)
    .fillOpacity(8)
    .showPoints(common.VisibilityMode.Never)
    .tooltip(new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi))
    .legend(new common.VizLegendOptionsBuilder().showLegend(true).placement(common.LegendPlacement.Bottom));
}

export function stackedChart(spec: PanelSpec): TimeSeries {
  return chart(spec).fillOpacity(50).stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal));
}

export function figure(spec: PanelSpec): Stat {
  return describe(new Stat(), spec, "instant")
    .height(4)
    .noValue("–")
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(common.BigValueColorMode.None)
    .reduceOptions(latestValue());
}

export function bars(spec: PanelSpec): BarGauge {
  const [legend] = Object.keys(spec.queries);
  return (
    describe(new BarGauge(), spec, "instant")
      // A lone bar shows no name unless the panel gives it one.
      .displayName(legend.replace(/\{\{(\w+)\}\}/g, "${__field.labels.$1}"))
      .height(8)
      .noValue("None")
      .orientation(common.VizOrientation.Horizontal)
      .displayMode(common.BarGaugeDisplayMode.Basic)
      .reduceOptions(latestValue())
  );
}

/** A row per series, filled while the series exists. */
export function timeline(spec: PanelSpec): StateTimeline {
  return describe(new StateTimeline(), spec, "range")
    .height(8)
    .mergeValues(true)
    .showValue(common.VisibilityMode.Never)
    .legend(new common.VizLegendOptionsBuilder().showLegend(false));
}

/** Gives each series whose legend ends in a sentiment label that label's colour. */
export function colouredByLabel<Kind extends TimeSeries | BarGauge>(panel: Kind): Kind {
  for (const [label, fixedColor] of Object.entries(LABEL_COLOURS)) {
    panel.overrideByRegexp(`/${label}$/`, [{ id: "color", value: { mode: "fixed", fixedColor } }]);
  }
  return panel;
}

function describe<Kind extends TimeSeries | Stat | BarGauge | StateTimeline>(
  panel: Kind,
  { title, description, unit, queries, max }: PanelSpec,
  mode: "range" | "instant",
): Kind {
  const targets = Object.entries(queries).map(([legend, expression], index) => {
    const query = new DataqueryBuilder().datasource(DATA_SOURCE).refId(String.fromCharCode(65 + index));
    return query.expr(expression).legendFormat(legend)[mode]();
  });
  panel.title(title).description(description).unit(UNITS[unit]).min(0).datasource(DATA_SOURCE).targets(targets);
  // Without a scheme, gauges and timelines take Grafana's default thresholds and turn red above 80.
  panel.colorScheme(new dashboard.FieldColorBuilder().mode(dashboard.FieldColorModeId.PaletteClassic));
  if (max !== undefined) panel.max(max);
  return panel;
}

function latestValue(): common.ReduceDataOptionsBuilder {
  return new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]);
}
