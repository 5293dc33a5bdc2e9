import { Argument, type Command } from "commander";
import { interruptSignal } from "../../lib/runtime/interrupt";
import { readModelBytes } from "../../lib/runtime/model-files";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { MONITOR_SETTINGS } from "../../lib/settings/monitor";
import { wholeNumber } from "../../lib/settings/parsers";
import { BROADCAST_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { publishModel } from "../../lib/stream/broadcast/publish";
import { configuredLogger } from "../../lib/stream/connect";
import { ingest } from "../../services/ingest";
import { withTemporaryPipeline } from "../../services/launch/temporary-pipeline";
import { startMonitor } from "../../services/monitor";
import { addFeedFlags, FEED_NAMES, openFeed, type FeedFlags, type FeedName } from "../feed-flags";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { addFilterFlags } from "../input-flags";
import { printPredictions, type PrintOptions } from "../print-predictions";

interface LiveFlags extends FeedFlags, PrintOptions {
  model?: string;
  inProcess?: boolean;
}

export function define(command: Command): void {
  const { brokers, registry } = CLUSTER_SETTINGS;
  const streams = FEED_NAMES.filter((name) => name !== "x-search");
  command
    .description("Classify a live feed from now on, on a pipeline of its own, until Ctrl-C.")
    .addArgument(new Argument("[feed]", "the feed to follow").choices(streams).default("bluesky"))
    .option("--model <file>", "the model to use; by default the starter model")
    .option("--in-process", "run without Kafka")
    .option("--json", "print JSON Lines")
    .option("--limit <count>", "stop after this many predictions", parsedBy(wholeNumber(1)))
    .action(live);
  addFeedFlags(addFilterFlags(addSettingFlags(command, MONITOR_SETTINGS, { brokers, registry })));
  addExamples(command, "undertone live", "undertone live --lang en --match coffee");
}

async function live(feed: FeedName, flags: LiveFlags): Promise<void> {
  const signal = interruptSignal();
  const monitorSettings = resolveSettings(MONITOR_SETTINGS, flags);
  const model = await readModelBytes(flags.model);
  const reading = new AbortController();
  const run = { signal: reading.signal, log: configuredLogger(), cursorScope: "live" };
  const source = openFeed(feed, { ...flags, fresh: true }, run);
  await withTemporaryPipeline(
    {
      name: "live",
      services: ["clean", "featurize", "classify"],
      transport: flags.inProcess ? "in-process" : undefined,
      flags,
      signal,
      say: console.error,
    },
    async (pipeline) => {
      pipeline.signal.addEventListener("abort", () => reading.abort());
      const { url } = pipeline.own(await startMonitor(pipeline, monitorSettings));
      console.error(`Live page: ${url}`);
      await publishModel(pipeline.transport, model, resolveSettings(BROADCAST_SETTINGS));
      const printing = pipeline.own(await printPredictions(pipeline.transport, flags));
      await Promise.race([printing.finished, ingest(pipeline, source, { signal: pipeline.signal })]);
    },
  );
}
