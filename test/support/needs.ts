import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export function findTool(...names: string[]) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** The path of a file under UNDERTONE_DATA, if it is there. */
export function findData(path: string) {
  const full = process.env.UNDERTONE_DATA && join(process.env.UNDERTONE_DATA, path);
  return full && existsSync(full) ? full : undefined;
}

/**
 * `describe` for tests that need tools or data, given as `{ kcat: findTool("kcat") }`.
 * Where one is absent the tests are skipped with a notice, or fail under `.ci/run`.
 */
export function describeWith(needs: Record<string, unknown>, title: string, body: () => void) {
  const absent = Object.keys(needs).filter((name) => !needs[name]);
  if (absent.length === 0) return describe(title, body);
  const notice = `"${title}" needs ${absent.join(" and ")}`;
  if (process.env.UNDERTONE_TEST_REQUIRE_ALL) return test(title, () => Promise.reject(new Error(notice)));
  process.stderr.write(`Skipped: ${notice}.\n`);
  test.skip(title, () => undefined);
}
