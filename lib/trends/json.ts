// Windows and alerts as programs get them: the records, with their times in ISO 8601.
import type { Alert } from "../../schemas/records";
import type { Window } from "./windows";

type WithIsoTimes<Item, Field extends keyof Item> = Omit<Item, Field> & Record<Field, string>;

export function windowAsJson({ watch, start, counts }: Window): WithIsoTimes<Window, "start"> {
  return { watch, start: isoTime(start), counts };
}

export function alertAsJson(alert: Alert): WithIsoTimes<Alert, "start" | "since" | "until"> {
  return { ...alert, start: isoTime(alert.start), since: isoTime(alert.since), until: isoTime(alert.until) };
}

function isoTime(time: number): string {
  return new Date(time).toISOString();
}
