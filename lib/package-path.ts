import { basename, dirname, join } from "node:path";

const sourceRoot = join(__dirname, "..");
// Compiled code runs from dist/, tests run the source where it stands.
const packageRoot = basename(sourceRoot) === "dist" ? dirname(sourceRoot) : sourceRoot;

/** The path of a file that ships with the package, such as a schema, an asset or a worker's script. */
export function packagePath(...segments: string[]): string {
  return join(packageRoot, ...segments);
}
