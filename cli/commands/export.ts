import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { counted } from "../../lib/format/numbers";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import { serveMetrics } from "../../lib/pipeline/metrics-server";
import { setHeapGrowth } from "../../lib/process/heap";
import { interruptSignal } from "../../lib/process/interrupt";
import { untilAborted, withDeadline } from "../../lib/process/waiting";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { EXPORT_SETTINGS } from "../../lib/settings/export";
import { METRICS_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { startExport } from "../../services/export";
import { addExamples, addSettingFlags } from "../flags";
import { addRawFlag } from "../write-out";

const DRAIN_TIMEOUT_MS = 20_000;
/** Gathered predictions die in the old generation, which V8 would let grow to four times what is alive. */
const HEAP_GROWTH_PERCENT = 50;

interface ExportFlags {
  follow?: boolean;
  raw?: boolean;
}

export function define(command: Command): void {
  command.description(
    "Write predictions to PostgreSQL or a folder, from where the last run stopped to the topic's end.",
  );
  addSettingFlags(command, EXPORT_SETTINGS).option("--follow", "keep running until SIGTERM or Ctrl-C");
  addSettingFlags(addRawFlag(command), METRICS_SETTINGS, CLUSTER_SETTINGS).action(run);
  addExamples(
    command,
    "undertone export --to predictions/ --format parquet",
    "PGPASSWORD=… undertone export --to postgres://undertone@db.example.com/analytics --follow",
  );
}

async function run(flags: ExportFlags): Promise<void> {
  const { to, ...settings } = resolveSettings(EXPORT_SETTINGS, flags);
  if (to === undefined) throw new InputError("say where to: --to FOLDER, or --to postgres://USER@HOST/DATABASE.");
  const metricsSettings = resolveSettings(METRICS_SETTINGS, flags);
  const cluster = requireCluster(flags);
  const { prefix, outageTimeout } = cluster;
  const once = flags.follow ? undefined : { outageTimeout };
  const interrupted = untilAborted(interruptSignal()).then(() => "interrupted");
  setHeapGrowth(HEAP_GROWTH_PERCENT);

  await withCluster(cluster, "export", async (context) => {
    const running = await startExport(context, { ...settings, to, raw: flags.raw, prefix, once });
    const server = await serveMetrics(context, metricsSettings, running.ready);
    if (flags.follow) context.log.info({ to: running.place, metrics: `${server.url}/metrics` }, "started");
    const stop = (): Promise<void> =>
      withDeadline(
        running.stop(),
        DRAIN_TIMEOUT_MS,
        "could not finish the last write in time; the next run repeats it",
      );
    // It leaves its group after a failure too, or the next run would wait for its session to end.
    const ending = await Promise.race([running.failed, running.caughtUp, interrupted]).finally(stop);
    // Throws if the last write, during the stop, was refused.
    await Promise.race([running.failed, Promise.resolve()]);
    server.close();
    console.log(`Exported ${counted(running.written(), "prediction")} to ${running.place}.`);
    if (once && ending === "interrupted")
      throw new Error("stopped before the topic's end. The next run goes on from here.");
  });
}
