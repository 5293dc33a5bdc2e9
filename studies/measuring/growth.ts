import { formatCount } from "../../lib/format/numbers";
import type { Split } from "../../lib/models/split";
import type { TrainOptions } from "../../lib/models/train-options";
import { lineChart } from "../charts/line-chart";
import { cutDown } from "../corpora/draw";
import { decimals, figure, percents, table, type Block } from "../report/blocks";
import { SHARES } from "../sizes";
import type { StudyContext } from "../study";
import { measure, type Measurement } from "./measure";

export interface Growth {
  name: string;
  /** One for each of `SHARES`. */
  runs: Measurement[];
}

/** Times a model on growing shares of its training posts. */
export async function measureGrowth(
  context: StudyContext,
  task: Split & { name: string },
  { name, options }: { name: string; options: TrainOptions },
): Promise<Growth> {
  const heldOut = cutDown(task.heldOut, context.sizes.timedQueries, context.seed);
  const runs: Measurement[] = [];
  // Whole rounds, so that a slow spell of the machine does not spoil both measurements of one share.
  for (let repeat = 0; repeat < context.sizes.timings; repeat++) {
    for (const [at, share] of SHARES.entries()) {
      const training = cutDown(task.training, share * task.training.rowCount, context.seed);
      const title = `${task.name}, ${name}, ${100 * share}% of the data`;
      const run = await measure(context, title, { splits: [{ training, heldOut }], options, repeat });
      runs[at] = quicker(run, runs.at(at) ?? run);
    }
  }
  return { name, runs };
}

function quicker(first: Measurement, second: Measurement): Measurement {
  const trainingSeconds = Math.min(first.trainingSeconds, second.trainingSeconds);
  return { ...first, trainingSeconds, secondsPerQuery: Math.min(first.secondsPerQuery, second.secondsPerQuery) };
}

export async function growthBlocks(id: string, task: Split & { name: string }, models: Growth[]): Promise<Block[]> {
  const x = { title: `Share of the ${formatCount(task.training.rowCount)} training posts (%)`, min: 0, max: 100 };
  const chart = (what: string, unit: string, valueOf: (run: Measurement) => number): Promise<string> =>
    lineChart({
      title: `${what} against the size of the data: ${task.name}`,
      x,
      y: { title: `${what} (${unit})`, min: 0 },
      series: models.map(({ name, runs }) => ({
        name,
        points: runs.map((run, at) => [100 * SHARES[at], valueOf(run)]),
      })),
    });
  const training = await chart("Training time", "CPU seconds", (run) => run.trainingSeconds);
  const querying = await chart("Time per query", "CPU milliseconds", (run) => 1000 * run.secondsPerQuery);
  const queries = formatCount(models[0].runs[0].evaluations[0].count);
  return [
    figure(`${id}-training-growth`, "Training time on growing shares of the data.", training),
    figure(`${id}-query-growth`, `Time per query on the same shares, as the mean of ${queries} queries.`, querying),
    {
      ...table(
        `${id}-growth`,
        "The figures behind those two charts.",
        ["Model", ...percents("Share"), ...decimals("Training (s)", "Query (ms)", "Size (MB)")],
        models.flatMap(({ name, runs }) => runs.map((run, at) => [name, SHARES[at], ...costsOf(run)])),
      ),
      folded: true,
    },
  ];
}

/** Seconds to train, milliseconds for a query, and megabytes. */
export function costsOf({ trainingSeconds, secondsPerQuery, bytes }: Measurement): number[] {
  return [trainingSeconds, 1000 * secondsPerQuery, bytes / 1e6];
}
