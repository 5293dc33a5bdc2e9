import { counted, formatCount, formatPercent, megabytes } from "../../lib/format/numbers";
import { listTable } from "../../lib/format/tables";
import type { StageReport } from "../../schemas/records";
import { describeModel } from "../model-summary";
import { readablePrediction } from "../prediction-line";
import type { DemoResult } from "./job";

export interface DemoRun extends DemoResult {
  transport: string;
  isSample: boolean;
  seconds: number;
}

const SAMPLE_WARNING = "This is the small, model-written sample, so its accuracy means little.";

export function summaryAsJson(run: DemoRun): string {
  const { transport, trained, posts, scorecard, model, reports } = run;
  return JSON.stringify({
    transport,
    trained,
    posts,
    predictions: scorecard.count,
    accuracy: scorecard.accuracy(),
    postsPerSecond: Math.round(run.postsPerSecond),
    seconds: Number(run.seconds.toFixed(1)),
    sample: run.isSample,
    model: { id: model.model, kind: model.kind, bytes: model.size },
    stages: reports.map((report) => {
      const { stage, posts, dropped, deadLetters, peakMemory } = report;
      return { stage, posts, dropped, deadLetters, postsPerSecond: rateOf(report), peakMemory };
    }),
  });
}

export function summaryAsText(run: DemoRun): string {
  const { transport, trained, posts, scorecard, model, reports } = run;
  const accuracy = scorecard.accuracy();
  const rate = formatCount(run.postsPerSecond);
  const rows = reports.map((report) => [
    report.stage,
    report.posts,
    report.dropped,
    report.deadLetters,
    rateOf(report),
    transport === "kafka" ? megabytes(report.peakMemory) : "shared",
  ]);
  return [
    "",
    ...scorecard.examples.map((example) => `  ${readablePrediction(example)}`),
    "",
    listTable(["Stage", "Posts", "Dropped", "Dead letters", "Posts/s while busy", "Peak memory"], rows),
    "",
    `Trained on   ${counted(trained, "post")}`,
    `Model        ${describeModel(model)}`,
    `Classified   ${formatCount(scorecard.count)} of ${counted(posts, "post")}, ${rate} a second`,
    `Took         ${run.seconds.toFixed(0)} s, ${transport === "kafka" ? "on Kafka" : "in-process"}`,
    `Accuracy     ${accuracy === null ? "unknown: the test posts have no labels" : formatPercent(accuracy)}`,
    ...(run.isSample ? [SAMPLE_WARNING] : []),
  ].join("\n");
}

function rateOf({ posts, busySeconds }: StageReport): number {
  return busySeconds > 0 ? Math.round(posts / busySeconds) : 0;
}
