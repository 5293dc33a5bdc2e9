import { cpSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { findRuntime } from "../../lib/transformers/onnx-runtime";
import { describeWith } from "./needs";

export const fixture = (...path: string[]) => packagePath("test/fixtures/transformers", ...path);

export type Golden = Record<string, { text: string; ids: number[]; vector: number[] }[]>;
export const golden = (name: "tiny" | "real"): Golden => JSON.parse(readFileSync(fixture(`${name}.json`), "utf8"));

export function describeWithRuntime(title: string, body: () => void) {
  describeWith({ "ONNX Runtime (make onnx-runtime)": findRuntime() }, title, body);
}

/** A copy of a small model, with some of its config changed. */
export function copyOf(family: string, parent: string, changes: object = {}) {
  const folder = mkdtempSync(join(parent, `${family}-`));
  cpSync(fixture(family), folder, { recursive: true });
  const config = JSON.parse(readFileSync(join(folder, "config.json"), "utf8"));
  writeFileSync(join(folder, "config.json"), JSON.stringify({ ...config, ...changes }));
  return folder;
}

export function largestDifference(actual: ArrayLike<number>, expected: number[]) {
  return Math.max(...expected.map((value, at) => Math.abs(value - actual[at])));
}
