// What the monitor spends on a prediction, and whether its memory grows over a day.
// Usage: node --expose-gc dist/bench/monitor.js [FILE OF POSTS]
import { packagePath } from "../lib/package-path";
import { readPosts } from "../lib/sources/files/read-posts";
import { LiveSummary } from "../services/monitor/live/live-summary";
import type { Prediction } from "../lib/pipeline/predictions";

const LABELS = ["negative", "neutral", "positive"];

/** Plays a stream on a simulated clock. Every post brings a word that is new, and one in ten a hashtag that is. */
function play(texts: string[], postsPerSecond: number, seconds: number, snapshotEvery: number): object {
  let now = Date.UTC(2026, 0, 1);
  let sent = 0;
  let spentMs = 0;
  const heapMb: number[] = [];
  const baseline = liveHeapMb();
  const summary = new LiveSummary(() => now);
  function nextPrediction(): Prediction {
    const fresh = (++sent).toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[Number(digit)]);
    const text = Buffer.from(`${texts[sent % texts.length]} x${fresh}${sent % 10 ? "" : ` #x${fresh}`}`).toString();
    const labels = { label: LABELS[sent % 3], trueLabel: LABELS[sent % 2], confidence: 0.5, scores: {} };
    const unknown = { createdAt: null, lang: null, author: null };
    return { id: "", text, ...unknown, source: "file", model: "model", classifiedAt: now, ...labels };
  }
  for (let second = 1; second <= seconds; second++, now += 1000) {
    const batch = Array.from({ length: postsPerSecond }, nextPrediction);
    const before = process.cpuUsage();
    summary.add(batch);
    if (second % snapshotEvery === 0) JSON.stringify(summary.snapshot());
    const { user, system } = process.cpuUsage(before);
    spentMs += (user + system) / 1000;
    batch.length = 0;
    if (second % (seconds / 4) === 0) heapMb.push(Number((liveHeapMb() - baseline).toFixed(1)));
  }
  const cpuMicrosPerPost = Number(((spentMs * 1000) / sent).toFixed(2));
  return { postsPerSecond, seconds, cpuMicrosPerPost, heapMbByQuarter: heapMb };
}

function liveHeapMb(): number {
  if (!global.gc) throw new Error("Run this with node --expose-gc.");
  global.gc();
  return process.memoryUsage().heapUsed / 1e6;
}

async function main(file: string = packagePath("assets/sample.csv")): Promise<void> {
  const texts: string[] = [];
  for await (const { posts } of readPosts([file])) for (const { text } of posts) texts.push(text);
  console.log(JSON.stringify(play(texts, 50_000, 40, 1)));
  console.log(JSON.stringify(play(texts, 20, 86_400, 600)));
}

void main(process.argv[2]);
