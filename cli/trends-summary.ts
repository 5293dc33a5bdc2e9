import { counted } from "../lib/format/numbers";
import { printable, printableLabel } from "../lib/format/printable";
import { figureTable } from "../lib/format/tables";
import type { Alert } from "../lib/trends/alert";
import { Calendar } from "../lib/trends/analysis/calendar";
import { compare, type Comparison } from "../lib/trends/analysis/compare";
import { countOf } from "../lib/trends/analysis/dataset";
import { shareOf, type Estimate } from "../lib/trends/analysis/measures";
import { alertAsJson, windowAsJson } from "../lib/trends/json";
import type { TrendsReport } from "../lib/trends/report";
import { formatWindow } from "../lib/trends/window-choice";

export function reportAsJson({ windows, alerts, totals, windowMs, dataset }: TrendsReport): string {
  const { watches, reviews, basis, timeZone } = compare(dataset, {});
  return JSON.stringify({
    windows: windows.map(windowAsJson),
    alerts: alerts.map(alertAsJson),
    window: formatWindow(windowMs),
    totals,
    shares: Object.fromEntries(watches.map(({ watch, shares }) => [watch, shares])),
    ...{ reviews, basis, timeZone },
  });
}

export function reportAsText(report: TrendsReport): string {
  const { watches, windows, alerts, windowMs, dataset } = report;
  const { calendar } = dataset;
  const comparison = compare(dataset, {});
  const tables = [countsTable(comparison), sharesTable(comparison), basisNote(report)];
  const own = windows.filter(({ watch }) => watch === watches[0].name);
  if (own.length === 0) return tables.join("\n\n");
  const end = calendar.endOf(own[own.length - 1].start, windowMs);
  const span = `from ${minuteOf(own[0].start, calendar)} to ${minuteOf(end, calendar)} ${calendar.timeZone}`;
  const heading = `${counted(own.length, "window")} of ${formatWindow(windowMs)} ${span}, and ${counted(alerts.length, "alert")}.`;
  return [...tables, heading, ...alerts.map((alert) => alertAsText(alert, calendar))].join("\n\n");
}

/** What the shares rest on, and so how far they can be trusted. */
export function basisNote({ dataset: { reviews, hasOwnLabels } }: TrendsReport): string {
  if (reviews.length > 0) {
    return `Shares are corrected by ${counted(reviews.length, "review")}. Their 95% intervals allow for wrong labels.`;
  }
  if (hasOwnLabels) return "Shares are of the file's own labels. Their 95% intervals allow for chance.";
  return (
    "Shares are the model's own reading, and may be far from what people would say. To check them, label 300 random " +
    "posts with `undertone label FILE`, and add --reviews FILE.labels.jsonl."
  );
}

function countsTable({ watches, labels }: Comparison): string {
  const rows = watches.map(({ watch, posts, counts }) => [
    ...[printable(watch), posts],
    ...labels.map((label) => countOf(counts, label)),
  ]);
  return figureTable([["Watch", "Posts", ...labels.map(printableLabel)], ...rows]);
}

/** A model's own reading has no interval, since one for chance alone would pass for the truth. */
function sharesTable({ watches, labels, basis }: Comparison): string {
  const points = (share: number): string => (100 * share).toFixed(1);
  const cell = ({ estimate, low, high }: Estimate): string =>
    `${points(estimate)}%${basis === "model" ? "" : ` (${points(low)}-${points(high)})`}`;
  const rows = watches
    .filter(({ posts }) => posts > 0)
    .map(({ watch, shares }) => [printable(watch), ...labels.map((label) => cell(shareOf(shares, label)))]);
  return figureTable([[basis === "reviews" ? "Corrected shares" : "Shares", ...labels.map(printableLabel)], ...rows]);
}

/** Dated by the end of its period, which is when it was raised. */
export function alertAsText({ kind, until, summary, terms, examples }: Alert, calendar = new Calendar()): string {
  return [
    `${minuteOf(until, calendar)}  ${kind.padEnd(6)}  ${summary}`,
    ...(terms.length > 0 ? [`  Terms: ${terms.join(", ")}`] : []),
    ...examples.slice(0, 2).map(({ text }) => `  > ${text}`),
  ]
    .map(printable)
    .join("\n");
}

function minuteOf(time: number, calendar: Calendar): string {
  return calendar.write(time).slice(0, 16).replace("T", " ");
}
