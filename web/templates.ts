import { readFile } from "node:fs/promises";
import { packagePath } from "../lib/package-path";

/** The path of a file of web/browser as the build left it. */
export function builtFile(path: string): string {
  return packagePath("dist", "browser", path);
}

/**
 * Reads a file of web/browser/pages. Each `{{name}}` in it becomes that slot's markup, unescaped, and each
 * `{{name.html}}` becomes that file.
 */
export async function fillTemplate(file: string, slots: Record<string, string> = {}): Promise<string> {
  const template = await readFile(builtFile(`pages/${file}`), "utf8");
  // Splitting on a pattern with one group puts the names at the odd places.
  const parts = template.split(/\{\{([\w.-]+)\}\}/).map(async (part, place) => {
    if (place % 2 === 0) return part;
    return part.endsWith(".html") ? fillTemplate(part, slots) : slots[part];
  });
  return (await Promise.all(parts)).join("");
}
