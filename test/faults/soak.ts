// make soak ARGS="[--minutes N] [--rate POSTS_PER_SECOND] [--seed N] [--mode MODE]"
import { execFileSync } from "node:child_process";
import { parseArgs } from "node:util";
import { sleep } from "../../lib/process/waiting";
import { oneOf, positiveNumber, wholeNumber } from "../../lib/settings/parsers";
import type { Command } from "./rig/command";
import { judgeMemory } from "./rig/flatness";
import { CHEAP_MODEL } from "./rig/model-files";
import { generatePosts } from "./rig/posts";
import { LIVE, MODES, Rig, type Mode } from "./rig/rig";
import { secondsFor } from "./rig/until";
import { report, runProgram, saveLogs, startStack } from "./rig/workshop";

const SERVICES = [...LIVE, "lsh-index", "monitor"];
const PEAK_POSTS = 400_000;
const CORPUS_POSTS = 10_000;
const SWAP_INTERVAL_MS = 15_000;
const LEDGER_INTERVAL_MS = 5000;
const SAMPLES = 240;
/** Bounds the disk. A stage that falls further behind than this loses posts, and the ledger says so. */
const RETENTION = "1m";
const MIN_SHARE_OF_RATE = 0.95;

function readArguments(): { minutes: number; rate?: number; seed: number; mode: Mode } {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ options: { minutes: text, rate: text, seed: text, mode: text } });
  return {
    minutes: positiveNumber(values.minutes ?? "20"),
    rate: values.rate === undefined ? undefined : positiveNumber(values.rate),
    seed: wholeNumber(0)(values.seed ?? "140"),
    mode: oneOf(MODES)(values.mode ?? "at-least-once"),
  };
}

/** Posts a second, from `ingest` to the ledger, with every service running and warm. */
async function measurePeak(rig: Rig): Promise<number> {
  async function push(count: number): Promise<void> {
    await rig.feed(count);
    await rig.observer.untilDrained(...LIVE);
    await rig.ledger.balance();
  }
  await push(PEAK_POSTS / 4);
  return Math.round(PEAK_POSTS / (await secondsFor(() => push(PEAK_POSTS))));
}

/** By turns, has the builder make a new model and rolls back to the first. Gives the number of swaps. */
async function swapModels(rig: Rig, first: string, signal: AbortSignal): Promise<number> {
  for (let swaps = 0; ; swaps++) {
    await sleep(SWAP_INTERVAL_MS, signal);
    if (signal.aborted) return swaps;
    if (swaps % 2 === 1) {
      await rig.run("models", "activate", first);
      continue;
    }
    const ingest = rig.start(["ingest", "-", "--corpus", "soak", ...CHEAP_MODEL]);
    await ingest.write(generatePosts(rig.posts(`corpus${swaps}`, CORPUS_POSTS)));
    await ingest.finish();
  }
}

async function keepLedger({ ledger }: Rig, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await ledger.catchUp();
    await sleep(LEDGER_INTERVAL_MS, signal);
  }
}

function residentMebibytes({ args, child, ending }: Command): number {
  if (ending !== undefined) throw new Error(`${args.join(" ")} ended with ${ending}`);
  return Number(execFileSync("ps", ["-o", "rss=", "-p", String(child.pid)], { encoding: "utf8" })) / 1024;
}

/** By process, in order of time. */
async function sampleMemory(processes: Command[], milliseconds: number, signal: AbortSignal): Promise<number[][]> {
  const series = processes.map((): number[] => []);
  for (let sample = 1; !signal.aborted; sample++) {
    processes.forEach((command, index) => series[index].push(Math.round(residentMebibytes(command))));
    if (sample % 12 === 0) console.error(`MiB: ${series.map((samples) => samples.at(-1)).join(" ")}`);
    await sleep(milliseconds / SAMPLES, signal);
  }
  return series;
}

async function soak(rig: Rig, minutes: number, givenRate?: number): Promise<boolean> {
  const { observer, ledger } = rig;
  ledger.seenIds = undefined;
  await rig.run("setup", "--retention", RETENTION);
  const first = await rig.publish();
  const services = SERVICES.map((name) => rig.service(name));
  await Promise.all(services.map((service) => service.untilReady()));
  const classify = services[SERVICES.indexOf("classify")];
  const predicted = (): Promise<number> => classify.metric("records_total", 'outcome="ok"');
  const peak = givenRate === undefined ? await measurePeak(rig) : undefined;
  const rate = givenRate ?? Math.round(peak! / 2);
  const names = ["ingest", ...SERVICES];
  console.error(`Soaking ${names.join(", ")} for ${minutes} minute(s) at ${rate} posts a second`);

  const stream = rig.stream(rate);
  await observer.untilCommit("classify");
  const before = await predicted();
  const milliseconds = Math.round(minutes * 60_000);
  const over = AbortSignal.timeout(milliseconds);
  const [series, swaps, answered] = await Promise.all([
    sampleMemory([stream, ...services], milliseconds, over),
    swapModels(rig, first.id, over),
    sleep(milliseconds).then(async () => (await predicted()) - before),
    keepLedger(rig, over),
  ]);
  await stream.end("SIGTERM");
  await observer.untilDrained(...LIVE, "clean.training", "featurize.training", "lsh-index");
  const balance = await ledger.balance();

  const achieved = Math.round(answered / (minutes * 60));
  const loads = classify.logged(/loaded a model/).length;
  const memory = names.map((service, index) => ({ service, ...judgeMemory(series[index]), samples: series[index] }));
  const failures = [
    balance.lost > 0 && `${balance.lost} posts were lost`,
    rig.mode === "exactly-once" && balance.repeated > 0 && `${balance.repeated} posts were repeated`,
    ledger.letters.length > 0 && `${ledger.letters.length} posts became dead letters`,
    achieved < MIN_SHARE_OF_RATE * rate && `the pipeline held ${achieved} posts a second, not ${rate}`,
    (swaps === 0 || loads < swaps) && `classify loaded ${loads} models in ${swaps} swaps`,
    ...memory.map(({ service, flat }) => !flat && `the memory of ${service} grew`),
  ].filter((failure) => failure !== false);
  report("soak", { mode: rig.mode, minutes, peak, rate, achieved, swaps, ...balance, failures, memory }, [
    ["Service", "Second quarter (MiB)", "Last quarter (MiB)", "Highest (MiB)", "Flat"],
    ...memory.map(({ service, early, late, highest, flat }) => [service, early, late, highest, flat ? "yes" : "no"]),
  ]);
  const { posts, lost, repeated } = balance;
  console.log(`${posts} posts, ${lost} lost, ${repeated} repeated; ${achieved} a second; ${swaps} model swaps.`);
  for (const failure of failures) console.error(`FAILED: ${failure}`);
  return failures.length === 0;
}

runProgram(async (folder) => {
  const { minutes, rate, seed, mode } = readArguments();
  const rig = new Rig(await startStack(), { seed, posts: PEAK_POSTS, repeats: 1 }, folder, mode);
  try {
    return await soak(rig, minutes, rate);
  } finally {
    saveLogs("soak", rig);
    await rig.close();
    await rig.stack.stop();
  }
});
