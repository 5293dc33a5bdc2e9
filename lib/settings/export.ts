import { duration } from "./cluster";
import { oneOf } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

export const EXPORT_FORMATS = ["parquet", "jsonl", "csv"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export type Destination = { database: URL } | { folder: string };

/** Anything that looks like an address is refused as a folder's name, because it may hold a password. */
function destination(value: string): Destination {
  if (/^postgres(ql)?:\/\//i.test(value)) {
    // An @ after the host is a sign that a character of the password was taken for the host's end.
    if (URL.canParse(value) && !/^\w+:\/\/[^/?#]*(\/[^?]*|[?#][^=]*)@/.test(value)) return { database: new URL(value) };
    throw new Error("is not a valid address. In a password, write / as %2F, # as %23 and ? as %3F");
  }
  if (value.trim() !== "" && !/^\s*[a-z][\w+.:-]+:\/|password=|:[^/\\]*@/i.test(value)) return { folder: value };
  throw new Error("must be a folder, or an address such as postgres://USER@HOST/DATABASE");
}

function exportName(value: string): string {
  if (/^[\w.-]{1,100}$/.test(value)) return value;
  throw new Error("may hold only letters, digits, dots, dashes and underscores");
}

export const EXPORT_SETTINGS = {
  to: {
    env: "UNDERTONE_EXPORT_TO",
    argument: "destination",
    description: "postgres://USER@HOST/DATABASE, or a folder",
    secret: true,
    parse: destination,
  },
  format: {
    env: "UNDERTONE_EXPORT_FORMAT",
    argument: "format",
    description: "For a folder: parquet, jsonl or csv; by default what it holds already, or parquet",
    parse: oneOf(EXPORT_FORMATS),
  },
  interval: {
    env: "UNDERTONE_EXPORT_INTERVAL",
    argument: "duration",
    description:
      "The longest that predictions are gathered before a write; by default 10s for a folder, and 1s otherwise",
    parse: duration,
  },
  name: {
    env: "UNDERTONE_EXPORT_NAME",
    argument: "name",
    description: "Makes its group export.NAME; by default the name comes from the destination",
    parse: exportName,
  },
} satisfies SettingGroup;

export type ExportSettings = Resolved<typeof EXPORT_SETTINGS>;
