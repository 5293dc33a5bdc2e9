// `make bench-trends`: the figures in docs/trends.md, which gives the method.
import { Argument, program } from "commander";
import { messageOf } from "../lib/errors";
import { interruptSignal } from "../lib/process/interrupt";
import { wholeNumber } from "../lib/settings/parsers";
import { findSentiment140 } from "../lib/sources/datasets/sentiment140";
import { benchFalseAlerts, benchShift, benchTurns } from "./trends/alerts";
import { readPool, WATCHES } from "./trends/pool";
import { benchMemory, benchSpeed } from "./trends/service";
import type { PoolPost } from "./trends/simulation";

interface Flags {
  months: number;
  posts: number;
  seeds: number;
}

const PARTS: Record<string, (pool: PoolPost[], flags: Flags) => string | Promise<string>> = {
  shift: benchShift,
  turns: (pool, { seeds }) => benchTurns(pool, seeds),
  "false-alerts": (pool, { months }) => benchFalseAlerts(pool, months),
  speed: (pool, { posts }) => benchSpeed(pool, posts, interruptSignal()),
  memory: (pool) => benchMemory(pool, interruptSignal()),
};

async function run(parts: string[], flags: Flags): Promise<void> {
  const data = await findSentiment140();
  if (data.origin === "sample") throw new Error(`the benchmark needs Sentiment140, but ${data.reason}`);
  const pool = await readPool(data.train, WATCHES);
  for (const part of parts) console.log(`${await PARTS[part](pool, flags)}\n`);
}

const count = (value: string): number => wholeNumber(1)(value);
program
  .name("make bench-trends ARGS=…")
  .addArgument(new Argument("[parts...]").choices(Object.keys(PARTS)).default(Object.keys(PARTS), "all"))
  .option("--months <count>", "simulated on each timeline", count, 1)
  .option("--seeds <count>", "for each slow turn", count, 20)
  .option("--posts <count>", "through the pipeline, for each measurement of speed", count, 500_000)
  .action(run)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`bench: ${messageOf(error)}`);
    process.exit(1);
  });
