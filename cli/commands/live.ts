import { Argument, type Command } from "commander";
import { interruptSignal } from "../../lib/process/interrupt";
import { MODEL_NAMES } from "../../lib/model-store/model-files";
import { untilAborted } from "../../lib/process/waiting";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { MONITOR_SETTINGS } from "../../lib/settings/monitor";
import { wholeNumber } from "../../lib/settings/parsers";
import { BROADCAST_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { watchBacklog } from "../../lib/pipeline/backlog";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { configuredLogger } from "../../lib/pipeline/connect";
import { HOP } from "../../lib/pipeline/topology";
import { followTable } from "../../lib/pipeline/trends/table";
import { addWatch } from "../../lib/pipeline/trends/watches";
import { ingest } from "../../services/ingest";
import { withTemporaryPipeline } from "../../services/launch/temporary-pipeline";
import { startMonitor } from "../../services/monitor";
import { addFeedFlags, openFeed, STREAM_NAMES, type FeedFlags } from "../feed-flags";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { addFilterFlags } from "../input-flags";
import { liveModel, sayOutrun } from "../live-model";
import { printPredictions, type PrintOptions } from "../print-predictions";
import { alertAsText } from "../trends-summary";
import { addWatchFlag, watchesFrom, type WatchFlag } from "../watch-flag";

interface LiveFlags extends FeedFlags, PrintOptions, WatchFlag {
  model?: string;
  inProcess?: boolean;
}

export function define(command: Command): void {
  const { brokers, registry } = CLUSTER_SETTINGS;
  command
    .description("Classify a live feed from now on, on a pipeline of its own, until Ctrl-C.")
    .addArgument(new Argument("[feed]", "the feed to follow").choices(STREAM_NAMES).default("bluesky"))
    .option("--model <model>", `${MODEL_NAMES}; by default multilingual, or compact if that cannot be had`)
    .option("--in-process", "run without Kafka")
    .option("--json", "print JSON Lines")
    .option("--limit <count>", "stop after this many predictions", parsedBy(wholeNumber(1)))
    .action(live);
  addWatchFlag(command);
  addFeedFlags(addFilterFlags(addSettingFlags(command, MONITOR_SETTINGS, { brokers, registry })));
  addExamples(
    command,
    "undertone live",
    "undertone live --lang en --match coffee",
    "undertone live --watch coffee=coffee,espresso",
  );
}

async function live(feed: string, flags: LiveFlags): Promise<void> {
  const signal = interruptSignal();
  const monitorSettings = resolveSettings(MONITOR_SETTINGS, flags);
  const watches = watchesFrom(flags);
  const reading = new AbortController();
  const run = { signal: reading.signal, log: configuredLogger(), cursorScope: "live" };
  const source = openFeed(feed, { ...flags, fresh: true }, run);
  const model = await liveModel(flags.model, signal);
  await withTemporaryPipeline(
    {
      name: "live",
      services: ["clean", "featurize", "lsh-index", "classify", "trends"],
      transport: flags.inProcess ? "in-process" : undefined,
      flags,
      signal,
      say: console.error,
    },
    async (pipeline) => {
      pipeline.signal.addEventListener("abort", () => reading.abort());
      for (const watch of watches) await addWatch(pipeline.transport, watch);
      const { url } = pipeline.own(await startMonitor(pipeline, monitorSettings));
      console.error(`Live page: ${url}`);
      if (watches.length > 0) console.error(`Watches: ${watchesPage(url)}`);
      pipeline.own(
        await followTable(pipeline.transport, "alerts", (changes) => {
          for (const { value } of changes) if (value !== null) console.error(alertAsText(value));
        }),
      );
      await publishModel(pipeline.transport, model, resolveSettings(BROADCAST_SETTINGS));
      const printing = pipeline.own(await printPredictions(pipeline.transport, flags));
      pipeline.own(watchBacklog(pipeline.transport, HOP.classify, sayOutrun));
      const ingesting = ingest(pipeline, source, { signal: pipeline.signal });
      // A feed that has reached its limit of posts leaves the last predictions to print, and the page to read.
      await Promise.race([printing.finished, ingesting.then(() => untilAborted(pipeline.signal))]);
    },
  );
}

function watchesPage(monitorUrl: string): string {
  return Object.assign(new URL(monitorUrl), { pathname: "/watches" }).href;
}
