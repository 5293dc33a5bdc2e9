import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { packagePath } from "../../../lib/package-path";

export interface ComposeService {
  image: string;
  entrypoint?: string[];
  command?: string[];
  environment?: Record<string, string>;
  ports?: string[];
  volumes?: string[];
  profiles?: string[];
  container_name?: string;
  healthcheck?: { test: string[] };
  depends_on?: Record<string, { condition: string }>;
}

export function readYaml(...path: string[]) {
  return parse(readFileSync(packagePath(...path), "utf8"), { merge: true });
}

/** infra/compose.yaml, with `${NAME:-default}` and `${NAME:?error}` filled in from `variables`. */
export function readCompose(variables: Record<string, string>): {
  services: Record<string, ComposeService>;
  volumes: Record<string, unknown>;
} {
  const fill = (text: string) =>
    text.replace(/\$\{(\w+):([-?])([^}]*)\}/g, (_all, name: string, mode: string, rest: string) => {
      if (!variables[name] && mode === "?") throw new Error(`${name}: ${rest}`);
      return variables[name] || rest;
    });
  const json = JSON.stringify(readYaml("infra", "compose.yaml"));
  return JSON.parse(json, (_key, value) => (typeof value === "string" ? fill(value) : value));
}
