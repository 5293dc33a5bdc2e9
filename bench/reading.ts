// The file reader's time and memory: `node dist/bench/reading.js [MODE] [ROWS…]`, or `… file PATH`.
// `… against DIST PATH` gives the ratio of this build's CPU time on a file to that of another build's dist folder.
// Rows are made up on the fly and piped to a fresh process, whose own CPU time and peak memory are printed.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { readPosts } from "../lib/sources/files/read-posts";
import { sentiment140Row } from "../lib/sources/files/sentiment140-row";
import { filterPosts } from "../lib/sources/filter";
import { sortByDate } from "../lib/sources/sort-by-date";

const MODES = ["plain", "undecided", "dedupe", "sort"];
const WORDS = "we all went down to the old market for some lunch and it was much better than last time".split(" ");
const BLOCK = 1000;

/** Sorted by label, as Sentiment140 is. "undecided" rows have 0/1 labels, whose meaning only the last row settles. */
function* madeUpRows(mode: string, count: number): Generator<string> {
  const texts = WORDS.map((_, index) => [...WORDS.slice(index), ...WORDS].slice(0, 8 + index).join(" "));
  if (mode === "undecided") yield "label,text\n";
  for (let start = 0; start < count; start += BLOCK) {
    const isLate = start * 2 >= count;
    const createdAt = Date.UTC(2009, 3, 6) + ((start * 7919) % 6_000_011) * 1000;
    const post = { id: "#", text: "§", label: isLate ? "positive" : "negative", createdAt, author: "user_1" };
    const [beforeId, beforeText, end] = sentiment140Row(post).split(/[#§]/);
    let rows = "";
    for (let row = start; row < Math.min(count, start + BLOCK); row++) {
      const text = `${texts[row % texts.length]} ${row}`;
      rows +=
        mode === "undecided" ? `${Number(isLate)},${text}\n` : `${beforeId}${1e9 + row}${beforeText}${text}${end}`;
    }
    yield rows;
  }
}

async function measure(mode: string, path: string): Promise<void> {
  const source = filterPosts(readPosts([path]), { dedupe: mode === "dedupe" });
  let rows = 0;
  for await (const { posts } of mode === "sort" ? sortByDate(source) : source) rows += posts.length;
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
  const figures = { cpuSeconds, rowsPerCpuSecond: Math.round(rows / cpuSeconds), seconds: process.uptime() };
  console.log(JSON.stringify({ mode, rows, ...figures, peakMegabytes: Math.round(maxRSS / 1024) }));
}

/** Takes turns, so that a change in the machine's load falls on both builds alike. */
function compare(otherDist: string, path: string, rounds: number): void {
  const cpuSecondsOf = (script: string): number => {
    const output = execFileSync(process.execPath, [script, "file", path], { encoding: "utf8" });
    return (JSON.parse(output) as { cpuSeconds: number }).cpuSeconds;
  };
  const other = resolve(otherDist, "bench/reading.js");
  const ratios = Array.from({ length: rounds }, () => cpuSecondsOf(__filename) / cpuSecondsOf(other));
  ratios.sort((one, next) => one - next);
  console.log(JSON.stringify({ medianRatio: ratios[rounds >> 1], ratios }));
}

async function main([mode = "plain", ...rest]: string[]): Promise<void> {
  if (mode === "file") return measure(rest[1] ?? "plain", rest[0]);
  if (mode === "against") return compare(rest[0], rest[1], Number(rest[2] ?? 5));
  if (!MODES.includes(mode)) throw new Error(`The mode must be one of ${MODES.join(", ")}, file or against.`);
  for (const count of rest.length > 0 ? rest.map(Number) : [1e6, 4e6, 16e6]) {
    const child = spawn(process.execPath, [__filename, "file", "-", mode], { stdio: ["pipe", "inherit", "inherit"] });
    await Promise.all([pipeline(madeUpRows(mode, count), child.stdin), once(child, "close")]);
  }
}

void main(process.argv.slice(2));
