import { access } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError } from "../../lib/errors";
import { CLEAR_LINE, startProgress } from "../../lib/process/progress";
import { holdOut } from "../../lib/sources/datasets/hold-out";
import { findSentiment140 } from "../../lib/sources/datasets/sentiment140";
import { sampleOf } from "../../lib/sources/sample";
import type { PostBatch, PostSource } from "../../lib/sources/source";
import { openInput, type InputFlags } from "../input-flags";

/** Of a user's file that comes without a test file, one text in this many is held out. */
const OWN_FILE_DIVISOR = 5;
const STREAMED_POSTS = 30_000;

export interface DataFlags extends InputFlags {
  train?: string;
  test?: string;
  limit?: number;
}

export interface DemoData {
  /** Says which data this is. */
  description: string;
  /** The bundled posts are too few for their accuracy to mean much. */
  isSample: boolean;
  train(): PostSource;
  test(): PostSource;
  /** Test posts, mixed and repeated without end. */
  endless(): Promise<PostSource>;
}

export async function findDemoData(flags: DataFlags, signal: AbortSignal): Promise<DemoData> {
  const { train, test, ...about } = flags.train === undefined ? await ourFiles(flags, signal) : await ownFiles(flags);
  function open(part: "train" | "test"): PostSource {
    const path = part === "train" ? train : (test ?? train);
    const whole = openInput([path], flags, { ignore: ["date"], prefer: test === undefined ? "train" : part });
    const own = test === undefined ? holdOut(whole, part, OWN_FILE_DIVISOR) : whole;
    const source = about.isSample ? markedModelWritten(own) : own;
    return flags.limit === undefined ? source : sampleOf(source, flags.limit);
  }
  async function endless(): Promise<PostSource> {
    const batches: PostBatch[] = [];
    for await (const batch of sampleOf(open("test"), STREAMED_POSTS)) batches.push(batch);
    return repeated(batches);
  }
  return { ...about, train: () => open("train"), test: () => open("test"), endless };
}

/** The live page then says that its accuracy is not that of real posts. */
async function* markedModelWritten(source: PostSource): PostSource {
  for await (const batch of source) {
    yield { ...batch, posts: batch.posts.map((post) => ({ ...post, source: "model-written" })) };
  }
}

async function* repeated(batches: PostBatch[]): PostSource {
  while (batches.length > 0) yield* batches;
}

type Files = Pick<DemoData, "description" | "isSample"> & { train: string; test?: string };

async function ownFiles({ train = "", test }: DataFlags): Promise<Files> {
  for (const path of test === undefined ? [train] : [train, test]) {
    if (path === "-")
      throw new InputError("the demo reads its files more than once, so it cannot take standard input.");
    await access(path).catch(() => Promise.reject(new InputError(`cannot read ${path}: there is no such file.`)));
  }
  const testing = test ?? "a fifth of it that is held out";
  return { train, test, isSample: false, description: `Training on ${train}, testing on ${testing}` };
}

async function ourFiles(flags: DataFlags, signal: AbortSignal): Promise<Files> {
  if (flags.test !== undefined) throw new InputError("--test needs --train.");
  const progress = startProgress("Finding data");
  const found = await findSentiment140({ flags, signal, onProgress: progress.update, onRetry }).finally(progress.stop);
  const description =
    found.origin === "sample"
      ? `Using the bundled sample of model-written posts, because ${found.reason}`
      : `Using Sentiment140 (Go, Bhayani and Huang, 2009) from ${dirname(found.train)}`;
  return { train: found.train, test: found.test, isSample: found.origin === "sample", description };
}

function onRetry(reason: string): void {
  const advice = "UNDERTONE_OFFLINE=1 skips it, and uses a small sample.";
  console.error(`${process.stderr.isTTY ? CLEAR_LINE : ""}Trying the download again (${reason}). ${advice}`);
}
