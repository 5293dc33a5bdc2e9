// `make bench`: Undertone beside its peers and two bare relays. docs/performance.md gives the method.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { Argument, program } from "commander";
import { messageOf } from "../lib/errors";
import { startLocalStack, type LocalStack } from "../lib/local/local-stack";
import { interruptSignal } from "../lib/process/interrupt";
import { homePath } from "../lib/settings/home";
import { wholeNumber } from "../lib/settings/parsers";
import { findSentiment140 } from "../lib/sources/datasets/sentiment140";
import { benchExport } from "./export/export";
import type { Bench } from "./speed/bench";
import { benchExactlyOnce } from "./speed/exactly-once";
import { benchFootprint } from "./speed/footprint";
import { benchLatency, benchReplay } from "./speed/latency";
import { benchGrowth, benchModels, benchSpark } from "./speed/models";
import { describeResults, type Results } from "./speed/report";
import { benchSignatures } from "./speed/signatures";
import { benchSweep } from "./speed/sweep";
import { sweepCharts } from "./speed/sweep-charts";
import { benchMembers, benchThroughput } from "./speed/throughput";

// Those that need no broker come first, so that none is running beside them.
const PARTS: Record<string, (bench: Bench) => Promise<void> | void> = {
  models: benchModels,
  signatures: benchSignatures,
  growth: benchGrowth,
  sweep: benchSweep,
  spark: benchSpark,
  throughput: benchThroughput,
  latency: benchLatency,
  "exactly-once": benchExactlyOnce,
  replay: benchReplay,
  members: benchMembers,
  footprint: benchFootprint,
  export: benchExport,
};

interface Flags {
  out: string;
  repeats: number;
  posts: number;
}

async function run(parts: string[], { out, repeats, posts }: Flags): Promise<void> {
  const signal = interruptSignal();
  const data = await findSentiment140({ signal });
  if (data.origin === "sample") throw new Error(`the benchmark needs Sentiment140, but ${data.reason}`);
  for (const folder of [out, homePath("bench")]) mkdirSync(folder, { recursive: true });
  const results = earlierResults(join(out, "results.json"));
  const measuredNow = new Set<string>();
  let stack: LocalStack | undefined;
  const bench: Bench = {
    ...{ repeats, posts, signal, train: data.train, test: data.test },
    path: (name) => homePath("bench", name),
    cluster: async () => (stack ??= await startLocalStack({ throwAway: true, signal })),
    record(name, value, unit) {
      results.figures[name] = { unit, runs: [...(measuredNow.has(name) ? results.figures[name].runs : []), value] };
      measuredNow.add(name);
      writeFileSync(join(out, "results.json"), `${JSON.stringify(results, null, 2)}\n`);
      console.error(`${name}: ${Number(value.toPrecision(4))} ${unit}`);
    },
  };
  try {
    for (const part of parts) await PARTS[part](bench);
  } finally {
    await stack?.stop();
  }
  const files = { "results.md": `${describeResults(results)}\n`, ...(await sweepCharts(results)) };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(out, name), text);
  console.log(describeResults(results));
}

/** Parts that are not run again keep their figures, as long as the machine is the same. */
function earlierResults(path: string): Results {
  const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.versions.node}`;
  const earlier = existsSync(path) ? (JSON.parse(readFileSync(path, "utf8")) as Results) : undefined;
  return earlier?.machine === machine ? earlier : { version: 1, machine, figures: {} };
}

const names = Object.keys(PARTS);
const count = (value: string): number => wholeNumber(1)(value);
program
  .name("make bench ARGS=…")
  .addArgument(
    new Argument("[parts...]").choices(names).default(
      names.filter((name) => name !== "spark"),
      "all but spark",
    ),
  )
  .option("--out <folder>", "where results go", "bench-results")
  .option("--repeats <count>", "runs of each measurement", count, 5)
  .option("--posts <count>", "posts through the pipeline and the relay", count, 1_500_000)
  .action(run)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`bench: ${messageOf(error)}`);
    process.exit(1);
  });
