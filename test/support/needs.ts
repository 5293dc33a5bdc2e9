import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export function findTool(...names: string[]) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

const NO_DATA_FOLDER = "";

/** The path of a file under UNDERTONE_DATA, if it is there. */
export function findData(path: string) {
  if (!process.env.UNDERTONE_DATA) return NO_DATA_FOLDER;
  const full = join(process.env.UNDERTONE_DATA, path);
  return existsSync(full) ? full : undefined;
}

/**
 * `describe` for tests that need tools or data, given as `{ kcat: findTool("kcat") }`.
 * Where one is absent the tests are skipped with a notice, or fail under `.ci/run`. The data sets are not ours to
 * pass on, so a contributor with no data folder skips those there too.
 */
export function describeWith(needs: Record<string, unknown>, title: string, body: () => void) {
  const absent = Object.keys(needs).filter((name) => !needs[name]);
  if (absent.length === 0) return describe(title, body);
  const notice = `"${title}" needs ${absent.join(" and ")}`;
  const isExcused = absent.every((name) => needs[name] === NO_DATA_FOLDER);
  if (process.env.UNDERTONE_TEST_REQUIRE_ALL && !isExcused) return test(title, () => Promise.reject(new Error(notice)));
  process.stderr.write(`Skipped: ${notice}.\n`);
  test.skip(title, () => undefined);
}
