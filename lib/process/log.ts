import pino from "pino";
import { printable } from "../format/printable";
import { CLEAR_LINE } from "./progress";

export type Logger = pino.Logger;

const FIELDS_IN_PREFIX = new Set(["level", "time", "msg", "service"]);

/** Logs to stderr: JSON lines, or readable ones on a terminal. */
export function createLogger(level = "info", readable: boolean = process.stderr.isTTY): Logger {
  const options: pino.LoggerOptions = {
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
  };
  return pino(options, { write: (line) => process.stderr.write(readable ? CLEAR_LINE + readableLine(line) : line) });
}

function readableLine(jsonLine: string): string {
  const entry = JSON.parse(jsonLine) as Record<string, unknown> & { level: string; time: string; msg: string };
  const details = Object.entries(entry)
    .filter(([name]) => !FIELDS_IN_PREFIX.has(name))
    .map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const service = typeof entry.service === "string" ? `${entry.service}: ` : "";
  const line = `${entry.time.slice(11, 19)} ${entry.level.padEnd(5)} ${service}${entry.msg}${details.join("")}`;
  return `${printable(line)}\n`;
}
