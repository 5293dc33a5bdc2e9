import { createHash } from "node:crypto";
import type { Alert } from "../../schemas/records";
import { counted, formatCount } from "../format/numbers";
import type { Explanation } from "./explain";
import type { Watch } from "./watch";
import { DAY, HOUR, MINUTE } from "./windows";

export type { Alert };
export type AlertKind = Alert["kind"];
export const ALERT_KINDS: readonly AlertKind[] = ["shift", "surge", "rising"];

export type Finding = Pick<Alert, "kind" | "start" | "since" | "until" | "label" | "usual" | "now" | "posts">;

/** The id depends only on what was found and when, so finding it again gives the same one. */
export function createAlert(watch: Watch, finding: Finding, explanation: Explanation, subject = ""): Alert {
  const { kind, ...figures } = finding;
  const { start, posts } = figures;
  const { terms, examples, copyShare } = explanation;
  const { name, id: watchId, webhook } = watch;
  const identity = JSON.stringify([kind, name, start, subject]) + (watchId ?? "");
  const id = createHash("sha256").update(identity).digest("hex").slice(0, 20);
  const copies = Math.round(copyShare * posts);
  const size =
    copies > 0 ? `${counted(posts, "post")}, ${formatCount(copies)} of them copies of one` : counted(posts, "post");
  const summary = `${headline(name, finding, terms)} (${size}, in ${lengthOf(finding.until - finding.since)}).`;
  return { id, kind, watch: name, ...figures, summary, copies, terms, examples, watchId, webhook };
}

function headline(watch: string, { kind, label, usual, now }: Finding, terms: string[]): string {
  if (kind === "surge") return `${watch}: ${rates(now, usual)}`;
  if (kind === "rising") return `"${terms[0]}" is rising: in ${percent(now)} of posts, usually ${percent(usual)}`;
  return `${watch}: ${label} ${now > usual ? "rose" : "fell"} to ${percent(now)} of posts, usually ${percent(usual)}`;
}

/** In the shortest unit in which there are a few. */
function rates(now: number, usual: number): string {
  const [unit, minutes] = now >= 5 ? ["a minute", 1] : now * 60 >= 5 ? ["an hour", 60] : ["a day", 24 * 60];
  return `${rounded(now * minutes)} posts ${unit}, usually ${rounded(usual * minutes)}`;
}

function percent(share: number): string {
  return share > 0 && share < 0.0001 ? "under 0.01%" : `${rounded(100 * share)}%`;
}

function rounded(value: number): string {
  return value >= 10 ? formatCount(value) : String(Number(value.toPrecision(value >= 1 ? 2 : 1)));
}

function lengthOf(milliseconds: number): string {
  if (milliseconds >= 2 * DAY) return counted(Math.round(milliseconds / DAY), "day");
  if (milliseconds >= 2 * HOUR) return counted(Math.round(milliseconds / HOUR), "hour");
  return counted(Math.max(Math.round(milliseconds / MINUTE), 1), "minute");
}
