import { readFile } from "node:fs/promises";
import { posix } from "node:path";
import { packagePath } from "../lib/package-path";

const REQUIRE = /\brequire\("([^"]+)"\)/g;

/**
 * One of our built CommonJS modules and all that it requires, as a script that puts its exports in a global. A report
 * thus runs the very code that answers the API.
 */
export async function bundle(entry: string, globalName: string): Promise<string> {
  const paths = new Set([entry]);
  const modules: string[] = [];
  for (const path of paths) {
    const source = (await readFile(packagePath("dist", path), "utf8")).replace(REQUIRE, (_call, specifier: string) => {
      if (!specifier.startsWith(".")) throw new Error(`A report cannot hold ${path}, which requires ${specifier}.`);
      const required = `${posix.join(posix.dirname(path), specifier)}.js`;
      paths.add(required);
      return `load("${required}")`;
    });
    modules.push(`"${path}": (exports) => {\n${source}\n}`);
  }
  return `{
const modules = {${modules.join(",\n")}};
const loaded = {};
const load = (path) => {
  if (!loaded[path]) modules[path]((loaded[path] = {}));
  return loaded[path];
};
globalThis.${globalName} = load("${entry}");
}`;
}
