// Measures one row, in a process of its own so that its peak memory is its own: `measure.js FOLDER ROW`.
import { join } from "node:path";
import type { Evaluation } from "../../lib/evaluation/evaluation";
import { load, readPosts } from "../../lib/library";
import { embedAndTrain, needsTexts } from "../../lib/model-store/training";
import { isHeldOutInUtf8 } from "../../lib/sources/datasets/hold-out";
import { readPosts as readBatches } from "../../lib/sources/files/read-posts";
import { readCorpus } from "../../lib/sources/read-corpus";
import type { PostSource } from "../../lib/sources/source";
import type { Post } from "../../lib/post";
import { MANUAL_TWEETS, ROWS, SEMEVAL, SENTIMENT140, type DataSet, type Row } from "./rows";

export interface Measurement {
  test: Evaluation;
  /** On the manually labelled tweets, for a model of English tweets. */
  manual?: Evaluation;
  /** From opening the file to the model's bytes, tuning included. */
  training?: { seconds: number; peakBytes: number };
  size: number;
}

const HOLD_OUT_DIVISOR = 5;

async function measure(folder: string, { data, options }: Row): Promise<Measurement> {
  const started = performance.now();
  const read = options && (await readCorpus(open(folder, data, "train"), { keepTexts: needsTexts(options) }));
  const trained = read && (await embedAndTrain(read.corpus, options));
  const training = trained && {
    seconds: (performance.now() - started) / 1000,
    peakBytes: process.resourceUsage().maxRSS * 1024,
  };
  const model = await load(trained?.bytes);
  const test = await model.evaluate(postsOf(open(folder, data, "test")));
  const readsTweets = data === SENTIMENT140 || data === SEMEVAL;
  const manual = readsTweets ? await model.evaluate(readPosts(join(folder, MANUAL_TWEETS))) : undefined;
  return { test, manual, training, size: model.bytes.length };
}

async function* open(folder: string, data: DataSet, part: "train" | "test"): PostSource {
  const source = readBatches([join(folder, data[part] ?? data.train)], { ignore: ["id", "date"] });
  const belongs = ({ text }: Post): boolean => isHeldOutInUtf8(text, HOLD_OUT_DIVISOR) === (part === "test");
  for await (const { posts } of source) yield { posts: data.test === undefined ? posts.filter(belongs) : posts };
}

async function* postsOf(source: PostSource): AsyncGenerator<Post> {
  for await (const { posts } of source) yield* posts;
}

void measure(process.argv[2], ROWS[Number(process.argv[3])]).then((result) => console.log(JSON.stringify(result)));
