import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EXPORT_FORMATS } from "../../lib/settings/export";
import { secondsSince, type Bench } from "../speed/bench";
import { modelFile, postsFile } from "../speed/inputs";
import { UNDERTONE } from "../speed/processes";
import { LIVE_SERVICES, Rig } from "../speed/rig";
import { findPostgres, startPostgres } from "./postgres-server";

/** The `lsh` pipeline fills the topic. Then each export reads all of it, as a whole process and with nothing beside it. */
export async function benchExport(bench: Bench): Promise<void> {
  const file = await postsFile(bench, bench.posts);
  await Rig.use(bench, async (rig) => {
    await rig.publish(await modelFile(bench, "lsh"));
    const services = await rig.start(LIVE_SERVICES);
    const startedAt = performance.now();
    await rig.ingest(file);
    await rig.untilPredicted(bench.posts);
    bench.record("lsh pipeline before the exports", bench.posts / secondsSince(startedAt), "posts/s");
    await Promise.all(services.map((service) => service.stop()));
    for (let run = 0; run < bench.repeats; run++) await exportEachWay(bench, rig);
  });
}

async function exportEachWay(bench: Bench, rig: Rig): Promise<void> {
  async function measure(name: string, ...args: string[]): Promise<void> {
    const { seconds, cpuSeconds, peakMegabytes } = await rig.run([UNDERTONE, "export", ...args]);
    bench.record(`export to ${name}`, bench.posts / seconds, "posts/s");
    bench.record(`export to ${name}, CPU`, (1e6 * cpuSeconds) / bench.posts, "µs/post");
    bench.record(`export to ${name}, peak memory`, peakMegabytes, "MB");
  }

  for (const format of EXPORT_FORMATS) {
    const folder = await mkdtemp(join(tmpdir(), "undertone-export-"));
    await measure(format, "--to", folder, "--format", format).finally(() => rm(folder, { recursive: true }));
  }
  if (findPostgres() === undefined) return console.error("PostgreSQL is not installed, so it is left out.");
  const server = await startPostgres([]);
  try {
    await measure("PostgreSQL", "--to", (await server.newDatabase()).url);
  } finally {
    await server.stop();
  }
}
