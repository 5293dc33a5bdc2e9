import { Option, type Command } from "commander";
import { InputError } from "../../lib/errors";
import { counted } from "../../lib/format/numbers";
import { ATTRIBUTE_LIMITS } from "../../lib/post";
import { tuneHeapForStreaming } from "../../lib/process/heap";
import { interruptSignal } from "../../lib/process/interrupt";
import { startProgress } from "../../lib/process/progress";
import { CLUSTER_SETTINGS, type ClusterSettings } from "../../lib/settings/cluster";
import { positiveNumber } from "../../lib/settings/parsers";
import { DELIVERY_SETTINGS, METRICS_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { atRate, atSpeed } from "../../lib/sources/pace";
import { endingOn, type PostSource } from "../../lib/sources/source";
import { configuredLogger, requireCluster, withCluster } from "../../lib/pipeline/connect";
import { serveMetrics } from "../../lib/pipeline/metrics-server";
import { ingest, type IngestOptions, type IngestResult } from "../../services/ingest";
import {
  addFeedActionFlags,
  addFeedFlags,
  checkFeedFlags,
  FEED_NAMES,
  FINITE_NAMES,
  isFeed,
  openFeed,
  runFeedAction,
  STREAM_NAMES,
  type FeedFlags,
} from "../feed-flags";
import { feedToCsv } from "../feed-to-csv";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { addInputFlags, openInput, type InputFlags } from "../input-flags";
import { addKeepFlag, type KeepFlags } from "../keep-flag";
import { addLabelByFlags, withDistantLabels, type LabelByFlags } from "../label-by-flag";
import { addModelFlags, trainOptionsFrom } from "../model-flags";
import { checkCorpus } from "../replace-model";
import { addRawFlag } from "../write-out";

interface IngestFlags extends InputFlags, FeedFlags, LabelByFlags, KeepFlags {
  corpus?: string;
  candidate?: boolean;
  rate?: number;
  speed?: number;
  out?: string;
  raw?: boolean;
}

export function define(command: Command): void {
  command
    .description("Send posts from files or a live feed to be classified, or with --corpus, to train a model.")
    .argument("[sources...]", `files, - for standard input, or a feed: ${FEED_NAMES.join(", ")}`, ["bluesky"])
    .option("--corpus <name>", "train on these posts: the builder makes a model of them and broadcasts it")
    .option("--candidate", "with --corpus: do not activate the model, but try it on the reviews to come")
    .option("--rate <posts>", "posts a second; by default, as fast as Kafka takes them", parsedBy(positiveNumber))
    .addOption(
      new Option("--speed <factor>", "replay at this many times the pace of the posts' dates")
        .argParser(parsedBy(positiveNumber))
        .conflicts("rate"),
    )
    .action(run);
  addSettingFlags(addLabelByFlags(addKeepFlag(command)), DELIVERY_SETTINGS, METRICS_SETTINGS, CLUSTER_SETTINGS);
  for (const addFlags of [addInputFlags, addFeedFlags, addNoBrokerFlags, addModelFlags]) addFlags(command);
  addExamples(
    command,
    "undertone ingest train.csv.gz --corpus sentiment140",
    "undertone ingest posts.csv --rate 500 --keep region,product",
    "undertone ingest bluesky --lang en --match coffee",
    "undertone ingest x-search --hashtag worldcup --max-posts 500 --out posts.csv",
  );
}

function addNoBrokerFlags(command: Command): Command {
  addFeedActionFlags(command.optionsGroup("Feeds, without a broker:")).option(
    "--out <file>",
    `${FINITE_NAMES.join(", ")}: write the posts to this CSV file, or - for standard output`,
  );
  return addRawFlag(command).optionsGroup("Options:");
}

async function run(sources: string[], flags: IngestFlags): Promise<void> {
  const signal = interruptSignal();
  if (sources.length > 1 && sources.some(isFeed)) throw new InputError("a live feed must be the only source.");
  const [first] = sources;
  checkFeedFlags(first, flags);
  if (flags.keep !== undefined && (isFeed(first) || flags.corpus !== undefined)) {
    throw new InputError("--keep is for files whose posts are to be classified, not for a feed or a corpus.");
  }
  const feedRun = { signal, log: configuredLogger() };
  if (flags.out !== undefined) {
    if (FINITE_NAMES.includes(first)) return feedToCsv(first, flags.out, flags, feedRun);
    throw new InputError(`--out is for ${FINITE_NAMES.join(" or ")}. To rewrite a file, use \`convert\`.`);
  }
  if (await runFeedAction(first, flags, { ...feedRun, cursorScope: "" })) return;
  const corpus = corpusOf(sources, flags);
  const metricsSettings = resolveSettings(METRICS_SETTINGS, flags);
  const cluster = { ...requireCluster(flags), ...resolveSettings(DELIVERY_SETTINGS, flags) };
  const source = paced(withDistantLabels(open(sources, flags, cluster, signal), flags), flags, signal);

  if (flags.speed === undefined) tuneHeapForStreaming();
  const result = await withCluster(cluster, "ingest", async (context) => {
    const server = await serveMetrics(context, metricsSettings, () => true);
    // A feed that ends logs its own count, and may ask a question that a bar would overwrite.
    const progress = FINITE_NAMES.includes(first) ? undefined : startProgress("Ingesting");
    try {
      const onProgress: IngestOptions["onProgress"] = (sent, fraction) =>
        progress?.update(fraction ?? 0, counted(sent, "post"));
      const checked = corpus && !flags.candidate ? checkCorpus(source, corpus.options, signal) : undefined;
      const isCandidate = async (): Promise<boolean> => (await checked?.isCandidate(context.transport)) ?? true;
      return await ingest(context, endingOn(checked?.source ?? source, signal), {
        corpus: corpus && { ...corpus, isCandidate },
        signal,
        onProgress,
        keepsAttributes: flags.keep !== undefined,
      });
    } finally {
      progress?.stop();
      server.close();
    }
  });
  report(result, cluster.prefix, corpus?.name);
}

function corpusOf([first]: string[], flags: IngestFlags): IngestOptions["corpus"] {
  const options = trainOptionsFrom(flags);
  if (flags.corpus === undefined) {
    if (flags.candidate) throw new InputError("--candidate applies only to a corpus. Add --corpus NAME.");
    if (Object.values(options).every((value) => value === undefined)) return undefined;
    throw new InputError("model options apply only to a corpus. Add --corpus NAME.");
  }
  if (!/^.{1,200}$/u.test(flags.corpus)) throw new InputError("--corpus needs a name of 1 to 200 characters.");
  if (STREAM_NAMES.includes(first)) throw new InputError(`a corpus must end, and ${first} never does.`);
  return { name: flags.corpus, options };
}

function open(sources: string[], flags: IngestFlags, cluster: ClusterSettings, signal: AbortSignal): PostSource {
  const [first] = sources;
  const cursorScope = `${cluster.brokers.join(",")} ${cluster.prefix}${flags.corpus === undefined ? "posts" : "training"}`;
  // A corpus is whole or nothing, so it never resumes from a cursor.
  const fresh = flags.fresh || flags.corpus !== undefined;
  if (isFeed(first)) return openFeed(first, { ...flags, fresh }, { signal, log: configuredLogger(), cursorScope });
  return openInput(
    sources,
    flags,
    flags.corpus !== undefined && flags.speed === undefined ? { ignore: ["date"] } : { keep: flags.keep },
  );
}

function paced(source: PostSource, { rate, speed }: IngestFlags, signal: AbortSignal): PostSource {
  if (rate !== undefined) return atRate(source, rate, signal);
  return speed === undefined ? source : atSpeed(source, speed, signal);
}

function report(
  { sent, unlabelled, tooLarge, cut, orderNotice, sealedRun }: IngestResult,
  prefix: string,
  corpus?: string,
): void {
  const sealed = sealedRun === undefined ? "" : `, and sealed the corpus ${JSON.stringify(corpus)}`;
  console.log(`Sent ${counted(sent, "post")} to ${prefix}${corpus === undefined ? "posts" : "training"}${sealed}.`);
  if (unlabelled > 0) console.error(`Left out ${counted(unlabelled, "post")} without a label.`);
  if (orderNotice !== undefined) console.error(orderNotice);
  if (cut > 0)
    console.error(
      `Cut a kept value to ${counted(ATTRIBUTE_LIMITS.valueLength, "character")} in ${counted(cut, "post")}.`,
    );
  if (corpus !== undefined && sealedRun === undefined) {
    throw new Error("stopped before the corpus's end, so no model will be built. Run the command again.");
  }
  if (tooLarge.length === 0) return;
  const ids = tooLarge.slice(0, 5).map((id) => JSON.stringify(id.slice(0, 80)));
  throw new InputError(`Kafka refused ${counted(tooLarge.length, "post")} as too large, such as ${ids.join(", ")}.`);
}
