import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseAllDocuments } from "yaml";
import { packagePath } from "../../lib/package-path";

/** Builds the overlay that docs/kubernetes.md shows, beside a copy of the base. */
export function buildDocumentedOverlay(scratch: string) {
  const [, overlay] = /```yaml\n([^`]+)```/.exec(readFileSync(packagePath("docs/kubernetes.md"), "utf8"))!;
  cpSync(packagePath("infra/kubernetes"), join(scratch, "infra/kubernetes"), { recursive: true });
  mkdirSync(join(scratch, "mine"));
  writeFileSync(join(scratch, "mine/kustomization.yaml"), overlay);
  const text = execFileSync("kustomize", ["build", join(scratch, "mine")], { encoding: "utf8" });
  return parseAllDocuments(text).map((document) => document.toJS());
}
