import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { EXPORT_SETTINGS } from "../../lib/settings/export";
import { startExport, type ExportOptions } from "../../services/export";
import { jsonLines } from "./cli";
import type { TestPipeline } from "./pipeline";
import { predictionOf } from "./trends";

/** Runs an export to the topic's end in this process, and gives how many predictions it wrote. */
export async function exportOnce(
  pipeline: Pick<TestPipeline, "context">,
  to: string,
  options: Partial<ExportOptions> = {},
) {
  const destination = EXPORT_SETTINGS.to.parse(to);
  const running = await startExport(pipeline.context(), {
    to: destination,
    once: { outageTimeout: 60_000 },
    ...options,
  });
  await Promise.race([running.failed, running.caughtUp]).finally(() => running.stop());
  return running.written();
}

export function numberedPredictions(from: number, to: number) {
  return Array.from({ length: to - from }, (_, index) => {
    const number = from + index;
    return predictionOf({
      id: `${number}`,
      createdAt: Date.UTC(2024, 4, 1 + (number % 3), 23, 59),
      classifiedAt: 1.7e12,
    });
  });
}

/** What a reader of the folder finds: no name in these paths starts with a dot. */
export function visibleFiles(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return paths.filter((path) => path.includes(".") && !/(^|\/)\./.test(path)).sort();
}

export function exportedLines(folder: string) {
  return visibleFiles(folder).flatMap((path) => jsonLines(readFileSync(join(folder, path), "utf8")));
}

export function sortedIds(rows: { id: string }[]) {
  return rows.map(({ id }) => id).sort();
}

/** The files' rows as JSON gives them. In a process of its own, because Jest cannot load an ES module. */
export function readParquet(paths: string[]) {
  const script = `import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
    for (const path of process.argv.slice(1)) {
      for (const row of await parquetReadObjects({ file: await asyncBufferFromFile(path) })) {
        console.log(JSON.stringify(row, (_key, value) => value ?? null));
      }
    }`;
  const args = ["--input-type=module", "--eval", script, ...paths];
  return jsonLines(execFileSync(process.execPath, args, { cwd: packagePath(), encoding: "utf8" }));
}
