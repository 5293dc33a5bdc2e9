import { counted } from "../../lib/format/numbers";
import type { Manifest, StageReport } from "../../schemas/records";
import { InputError } from "../../lib/errors";
import type { TrainOptions } from "../../lib/models/train-options";
import { startProgress } from "../../lib/process/progress";
import type { PostSource } from "../../lib/sources/source";
import { followReports } from "../../lib/pipeline/activity";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { readDeadLetters } from "../../lib/pipeline/dead-letters/replay";
import { until, untilDrained } from "../../lib/pipeline/drained";
import { followPredictions } from "../../lib/pipeline/predictions";
import { STAGES, type StageName } from "../../lib/pipeline/topology";
import { ingest, type IngestOptions } from "../../services/ingest";
import type { Pipeline } from "../../services/launch/temporary-pipeline";
import type { DemoData } from "./data";
import { Scorecard } from "./scorecard";

export interface DemoResult {
  trained: number;
  posts: number;
  scorecard: Scorecard;
  /** From the first test post sent to the last prediction read. */
  postsPerSecond: number;
  model: Manifest;
  /** Each stage's last report, in the pipeline's order. */
  reports: StageReport[];
}

type Reports = Map<StageName, StageReport>;

/** The main job: replay the training posts, wait for their model, and classify the test posts with it. */
export async function runJob(pipeline: Pipeline, data: DemoData, options: TrainOptions): Promise<DemoResult> {
  const { transport, signal, own } = pipeline;
  const reports: Reports = new Map();
  own(await followReports(transport, (report) => reports.set(report.stage as StageName, report)));
  const trained = await send(pipeline, "Replaying training posts", data.train(), { name: "demo", options });
  const model = await awaitModel(pipeline, reports, trained);

  const scorecard = new Scorecard();
  const scoring = own(await followPredictions(transport, { from: "start" }, (batch) => scorecard.add(batch)));
  const startedAt = performance.now();
  const posts = await send(pipeline, "Classifying test posts", data.test());
  await untilDrained(transport, "live", signal);
  const written = (await transport.offsets("predictions")).reduce((sum, { end }) => sum + end, 0);
  await until(() => scorecard.count >= written && (reports.get("classify")?.posts ?? 0) >= written, signal);
  await until(() => (reports.get("clean")?.posts ?? 0) >= trained + posts, signal);
  await until(() => (reports.get("featurize")?.posts ?? 0) >= passedOn(reports.get("clean")), signal);
  await until(() => (reports.get("trends")?.posts ?? 0) >= written, signal);
  await scoring.stop();
  const postsPerSecond = (1000 * scorecard.count) / (scorecard.lastAt - startedAt);
  const last = STAGES.flatMap((stage) => reports.get(stage) ?? []);
  return { trained, posts, scorecard, postsPerSecond, model, reports: last };
}

function passedOn(report: StageReport | undefined): number {
  return report === undefined ? 0 : report.posts - report.dropped - report.deadLetters;
}

async function send(
  pipeline: Pipeline,
  title: string,
  source: PostSource,
  corpus?: IngestOptions["corpus"],
): Promise<number> {
  const progress = startProgress(title);
  const onProgress = (sent: number, fraction = 0): void => progress.update(fraction, counted(sent, "post"));
  const { signal } = pipeline;
  const { sent } = await ingest(pipeline, source, { corpus, signal, onProgress }).finally(progress.stop);
  signal.throwIfAborted();
  return sent;
}

async function awaitModel({ transport, signal }: Pipeline, reports: Reports, rows: number): Promise<Manifest> {
  const progress = startProgress("Building the model");
  const showing = setInterval(() => {
    const { posts = 0, buildProgress = null } = reports.get("lsh-index") ?? {};
    if (buildProgress !== null) progress.update(0.5 + buildProgress / 2, "training");
    else if (posts < rows) progress.update(posts / rows / 2, `${counted(posts, "row")} collected`);
  }, 200).unref();
  try {
    // The builder commits a corpus once its model is published, or its failure is a dead letter.
    await untilDrained(transport, "training", signal);
    const [model] = (await Catalogue.read(transport)).models();
    if (model === undefined) throw await failureOfBuild(transport);
    await until(() => reports.get("classify")?.model === model.model, signal);
    return model;
  } finally {
    clearInterval(showing);
    progress.stop();
  }
}

async function failureOfBuild(transport: Pipeline["transport"]): Promise<Error> {
  for await (const [stored] of readDeadLetters(transport, { reason: "cannot-train" })) {
    if (stored !== undefined) return new InputError(stored.letter.detail);
  }
  return new Error("the builder made no model");
}
