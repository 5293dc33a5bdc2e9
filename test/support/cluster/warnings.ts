import pino from "pino";

/** A logger that adds its warnings and errors to `lines`, as JSON. */
export function warningsInto(lines: string[]) {
  return pino({ level: "warn" }, { write: (line) => void lines.push(line) });
}
