// `make bench-compact`: raw text to label on one thread, in turns with fastText and `multilingual`, and the time to a first
// answer. Each turn of `compact` has tweets that it has not seen.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { load, readPosts, type Classifier } from "../index";
import { InputError, messageOf } from "../lib/errors";
import { packagePath } from "../lib/package-path";
import { replaceFile } from "../lib/process/replace-file";
import { tokenize } from "../lib/text/tokenize";
import { startContender } from "./speed/contender";

const TURNS = 5;
const POSTS_A_TURN = 50_000;
const POSTS_FOR_TRANSFORMER = 100;

async function compare(dataFolder: string | undefined): Promise<void> {
  if (!dataFolder) throw new InputError("Set UNDERTONE_DATA to a folder that holds sentiment140/train.csv.gz.");
  const turns = Array.from({ length: TURNS }, () => new Array<{ text: string; label: string | null }>());
  let count = 0;
  for await (const { text, label } of readPosts(join(dataFolder, "sentiment140", "train.csv.gz"))) {
    turns[count % TURNS].push({ text, label });
    if (++count === TURNS * POSTS_A_TURN) break;
  }
  // fastText is given its text already tokenised. Only its speed counts here, so its labels simply alternate.
  const queries = packagePath(".cache", "compact-queries.txt");
  await replaceFile(queries, turns[0].map(({ text }, at) => `__label__${at % 2} ${tokenize(text).tokens}\n`).join(""));
  const fastText = await startContender(
    process.env.PYTHON ?? "python3",
    [packagePath("bench", "peers", "fasttext_peer.py"), queries, queries, queries],
    { signal: new AbortController().signal },
  );
  process.env.UNDERTONE_INFERENCE_THREADS = "1";
  const [compact, multilingual] = [await load("compact"), await load("multilingual")];
  for (const posts of turns) {
    const texts = posts.map(({ text }) => text);
    const [own, peer] = [await rateOf(compact, texts), await fastText.takeTurn()];
    const teacher = await rateOf(multilingual, texts.slice(0, POSTS_FOR_TRANSFORMER));
    const delay = firstAnswerMs("compact") - firstAnswerMs("starter");
    console.log(
      `${own.toFixed(0)} posts a second: ${(own / peer).toFixed(2)} × fastText, ${(own / teacher).toFixed(0)} × multilingual ` +
        `(${teacher.toFixed(0)} a second). First answer ${delay.toFixed(0)} ms after the starter's.`,
    );
  }
  fastText.dismiss();
}

async function rateOf(model: Classifier, texts: string[]): Promise<number> {
  const startedAt = performance.now();
  if (model.kind === "compact") for (const text of texts) model.classify(text);
  else await model.classifyMany(texts);
  return (1000 * texts.length) / (performance.now() - startedAt);
}

function firstAnswerMs(model: string): number {
  const startedAt = performance.now();
  execFileSync(process.execPath, [
    packagePath("bin", "undertone.js"),
    "predict",
    "--model",
    model,
    "--text",
    "so good",
  ]);
  return performance.now() - startedAt;
}

compare(process.env.UNDERTONE_DATA).catch((error) => {
  console.error(messageOf(error));
  process.exit(1);
});
