import { text, wholeNumber } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

export const USUAL_PAGE_PORT = 4140;

export const MONITOR_SETTINGS = {
  port: {
    env: "UNDERTONE_PORT",
    argument: "port",
    description: `The port of the pages and their API; by default ${USUAL_PAGE_PORT}, or a free one when that is busy`,
    parse: wholeNumber(0, 65535),
  },
  host: {
    env: "UNDERTONE_HOST",
    argument: "address",
    description: "The address that the pages listen on; any but loopback needs UNDERTONE_TOKEN",
    fallback: "127.0.0.1",
    parse: text,
  },
  token: {
    env: "UNDERTONE_TOKEN",
    description: "The secret that visitors of the pages and callers of the API must give",
    secret: true,
    parse: headerSafe,
  },
} satisfies SettingGroup;

export type MonitorSettings = Resolved<typeof MONITOR_SETTINGS>;

function headerSafe(value: string): string {
  if (/^[!-~]+$/.test(value)) return value;
  throw new Error("must be ASCII letters, digits and punctuation, with no spaces");
}
