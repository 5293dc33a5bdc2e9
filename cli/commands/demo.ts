import type { Command } from "commander";
import { withPreset } from "../../lib/models/presets";
import { DEFAULT_KIND } from "../../lib/models/train";
import { TRAIN_OPTIONS, type TrainOptions } from "../../lib/models/train-options";
import { interruptSignal } from "../../lib/process/interrupt";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { DATASET_SETTINGS } from "../../lib/settings/dataset";
import { MONITOR_SETTINGS } from "../../lib/settings/monitor";
import { wholeNumber } from "../../lib/settings/parsers";
import { resolveSettings } from "../../lib/settings/setting";
import { atRate } from "../../lib/sources/pace";
import { ingest } from "../../services/ingest";
import { withTemporaryPipeline } from "../../services/launch/temporary-pipeline";
import { startMonitor } from "../../services/monitor";
import { findDemoData, type DataFlags } from "../demo/data";
import { runJob } from "../demo/job";
import { summaryAsJson, summaryAsText } from "../demo/summary";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { addInputFlags } from "../input-flags";
import { addModelFlags, trainOptionsFrom } from "../model-flags";

const STREAMING_RATE = 40;
const INTERRUPTED = 130;

interface DemoFlags extends DataFlags {
  inProcess?: boolean;
  json?: boolean;
  stay?: boolean;
}

export function define(command: Command): void {
  const { brokers, registry } = CLUSTER_SETTINGS;
  command
    .description("Replay Sentiment140 through the pipeline, build a model from the stream, and classify a test set.")
    .option("--train <file>", "train on this file instead")
    .option("--test <file>", "test on this file; by default a fifth of --train is held out")
    .option("--limit <count>", "use at most this many posts of each, sampled evenly", parsedBy(wholeNumber(1)))
    .option("--in-process", "run without Kafka")
    .option("--json", "print the result as JSON")
    .option("--stay", "go on streaming posts to the live page until Ctrl-C; the default at a terminal")
    .option("--no-stay", "end with the result")
    .action(demo);
  addModelFlags(addInputFlags(addSettingFlags(command, DATASET_SETTINGS, MONITOR_SETTINGS, { brokers, registry })));
  addExamples(command, "undertone demo", "undertone demo --train my-posts.csv --kind linear --in-process");
}

async function demo(flags: DemoFlags): Promise<void> {
  const signal = interruptSignal();
  const monitorSettings = resolveSettings(MONITOR_SETTINGS, flags);
  const options = trainOptionsFrom(flags);
  const stay = flags.stay ?? (process.stdout.isTTY && !flags.json);
  process.exitCode = INTERRUPTED;
  const data = await findDemoData(flags, signal).catch((error) => (signal.aborted ? undefined : Promise.reject(error)));
  if (data === undefined) return;
  console.error(data.description);
  await withTemporaryPipeline(
    {
      name: "demo",
      services: ["clean", "featurize", "lsh-index", "classify", "trends"],
      transport: flags.inProcess ? "in-process" : undefined,
      flags,
      signal,
      say: console.error,
    },
    async (pipeline) => {
      const { url } = pipeline.own(await startMonitor(pipeline, monitorSettings));
      console.error(`Live page: ${url}`);
      const result = await runJob(pipeline, data, stay ? withNearestPosts(options) : options);
      const run = { ...result, transport: pipeline.transport.name, isSample: data.isSample, seconds: process.uptime() };
      const endless = stay && result.posts > 0 ? await data.endless() : undefined;
      console.log(flags.json ? summaryAsJson(run) : summaryAsText(run));
      process.exitCode = 0;
      if (endless === undefined) return;
      console.error(`\nStreaming test posts to ${url} until Ctrl-C.`);
      await ingest(pipeline, atRate(endless, STREAMING_RATE, pipeline.signal), { signal: pipeline.signal });
    },
  );
}

/** "Try it" shows the nearest posts of a model that keeps its texts. On Sentiment140 they triple the model's size. */
function withNearestPosts(options: TrainOptions): TrainOptions {
  const kind = withPreset(options).kind ?? DEFAULT_KIND;
  return TRAIN_OPTIONS.keepTexts.kinds?.includes(kind) ? { keepTexts: true, ...options } : options;
}
