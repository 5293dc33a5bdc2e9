import { counted } from "../lib/format/numbers";
import { printable, printableLabel } from "../lib/format/printable";
import { figureTable } from "../lib/format/tables";
import type { Alert } from "../lib/trends/alert";
import { alertAsJson, windowAsJson } from "../lib/trends/json";
import type { TrendsReport } from "../lib/trends/report";
import { formatWindow } from "../lib/trends/window-choice";

export function reportAsJson({ windows, alerts, totals, windowMs }: TrendsReport): string {
  return JSON.stringify({
    windows: windows.map(windowAsJson),
    alerts: alerts.map(alertAsJson),
    window: formatWindow(windowMs),
    totals,
  });
}

export function reportAsText({ watches, windows, alerts, totals, windowMs }: TrendsReport): string {
  const labels = Object.keys(totals[watches[0].name]).sort();
  const rows = watches.map(({ name }) => {
    const counts = labels.map((label) => totals[name][label] ?? 0);
    return [name, counts.reduce((sum, count) => sum + count, 0), ...counts];
  });
  const table = figureTable([["Watch", "Posts", ...labels.map(printableLabel)], ...rows]);
  const own = windows.filter(({ watch }) => watch === watches[0].name);
  if (own.length === 0) return table;
  const span = `from ${utcMinute(own[0].start)} to ${utcMinute(own[own.length - 1].start + windowMs)} UTC`;
  const heading = `${counted(own.length, "window")} of ${formatWindow(windowMs)} ${span}, and ${counted(alerts.length, "alert")}.`;
  return [table, heading, ...alerts.map(alertAsText)].join("\n\n");
}

/** Dated by the end of its period, which is when it was raised. */
export function alertAsText({ kind, until, summary, terms, examples }: Alert): string {
  return [
    `${utcMinute(until)}  ${kind.padEnd(6)}  ${summary}`,
    ...(terms.length > 0 ? [`  Terms: ${terms.join(", ")}`] : []),
    ...examples.slice(0, 2).map(({ text }) => `  > ${text}`),
  ]
    .map(printable)
    .join("\n");
}

function utcMinute(time: number): string {
  return new Date(time).toISOString().slice(0, -8).replace("T", " ");
}
