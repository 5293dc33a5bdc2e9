// `make bench-report`: the figures in docs/reports.md, which gives the method.
import { mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { program } from "commander";
import { chromium } from "playwright-core";
import { seededRandom } from "../lib/arrays/random";
import { messageOf } from "../lib/errors";
import { formatCount, megabytes } from "../lib/format/numbers";
import { figureTable } from "../lib/format/tables";
import { interruptSignal } from "../lib/process/interrupt";
import { replaceFile } from "../lib/process/replace-file";
import { wholeNumber } from "../lib/settings/parsers";
import { findSentiment140 } from "../lib/sources/datasets/sentiment140";
import { readPosts } from "../lib/sources/files/read-posts";
import { spreadsheetRow } from "../lib/sources/files/spreadsheet-row";
import { DAY } from "../lib/trends/windows";
import { runMeasured, UNDERTONE } from "./speed/processes";

const WORDS =
  "work school home sleep movie music rain phone twitter coffee weekend friends game food sun car mom dog summer party";
/** With a million posts, this gives hourly windows, and nearly as many as are ever chosen. */
const DAYS = 16;

interface Flags {
  posts: number;
  chromium: string;
}

/** Sentiment140's training texts, each at a random time. */
async function* datedRows(path: string, count: number): AsyncGenerator<string> {
  const random = seededRandom(1);
  const dateOf = (): string => new Date(Date.UTC(2009, 5, 1) + random() * DAYS * DAY).toISOString();
  let left = count;
  yield spreadsheetRow(["date", "text"]);
  for await (const { posts } of readPosts([path], { ignore: ["label", "date", "id"] })) {
    yield posts
      .slice(0, left)
      .map(({ text }) => spreadsheetRow([dateOf(), text], { raw: true }))
      .join("");
    if ((left -= posts.length) <= 0) return;
  }
}

/** From asking for the file until its chart is drawn, and its topics if it has any. */
async function secondsToOpen(path: string, executablePath: string): Promise<number> {
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage();
    const startedAt = performance.now();
    await page.goto(pathToFileURL(path).href);
    await page.locator("#shares canvas").waitFor();
    if ((await page.locator("#topic-list").count()) > 0) await page.locator("#topic-list li").first().waitFor();
    return (performance.now() - startedAt) / 1000;
  } finally {
    await browser.close();
  }
}

async function run(baseline: string | undefined, flags: Flags): Promise<void> {
  const data = await findSentiment140();
  if (data.origin === "sample") throw new Error(`the benchmark needs Sentiment140, but ${data.reason}`);
  const signal = interruptSignal();
  const folder = await mkdtemp(join(tmpdir(), "undertone-report-"));
  try {
    const [input, out] = [join(folder, "posts.csv"), join(folder, "report.html")];
    await replaceFile(input, datedRows(data.train, flags.posts));
    const args = ["trends", input, "--out", out, ...WORDS.split(" ").flatMap((word) => ["--watch", word])];
    const versions = {
      "This checkout": UNDERTONE,
      ...(baseline && { Baseline: resolve(baseline, "bin/undertone.js") }),
    };
    const rows = [["", "Seconds", "CPU seconds", "Peak memory", "Report", "Seconds to open"]];
    for (const [name, launcher] of Object.entries(versions)) {
      const { seconds, cpuSeconds, peakMegabytes } = await runMeasured([launcher, ...args], signal);
      const sizes = [peakMegabytes * 1e6, (await stat(out)).size].map(megabytes);
      const opening = await secondsToOpen(out, flags.chromium);
      rows.push([name, seconds.toFixed(1), cpuSeconds.toFixed(1), ...sizes, opening.toFixed(2)]);
    }
    console.log(`A report of ${formatCount(flags.posts)} posts with 20 watches\n${figureTable(rows)}`);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

program
  .name("make bench-report ARGS=…")
  .argument("[baseline]", "another checkout, built, to measure too")
  .option("--posts <count>", "in the file", (value) => wholeNumber(1)(value), 1_000_000)
  .option("--chromium <path>", "the browser that opens the report", "/usr/bin/chromium")
  .action(run)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`bench: ${messageOf(error)}`);
    process.exit(1);
  });
