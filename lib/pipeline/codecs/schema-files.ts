import { readFileSync } from "node:fs";
import { packagePath } from "../../package-path";

export const SCHEMA_NAMES = [
  "post",
  "training-record",
  "clean-batch",
  "feature-batch",
  "prediction",
  "dead-letter",
  "replay-receipt",
  "model-record",
  "stage-report",
  "watch",
  "trend-window",
  "alert",
  "trends-state",
  "trends-status",
  "feedback",
] as const;

export type SchemaName = (typeof SCHEMA_NAMES)[number];

/** The text of schemas/NAME.avsc. */
export function readSchema(name: SchemaName): string {
  return readFileSync(packagePath("schemas", `${name}.avsc`), "utf8");
}
