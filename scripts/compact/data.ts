import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { seededRandom, sequence, shuffle } from "../../lib/arrays/random";
import { NEGATIVE, POSITIVE } from "../../lib/post";
import { trainingRows, type Row } from "../multilingual/rows";
import type { Example } from "../starter/lessons";
import { compactLessons } from "./lessons";

/** Never read, so that they show how the model does on other sources, and what adapting it gains. */
const LEFT_OUT = ["en-fintweets", "de-election2021", "fa-sentipers"];
const HELD_OUT_OF_A_SET = 200;
/** One tweet in this many is taken from Sentiment140. */
const SENTIMENT140_STEP = 6;

export function linesOf(...path: string[]): string[] {
  const bytes = readFileSync(join(...path));
  return (path.at(-1)?.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().split("\n").filter(Boolean);
}

export function shuffled<Item>(items: Item[]): Item[] {
  return Array.from(shuffle(sequence(items.length), seededRandom(0)), (at) => items[at]);
}

/** Every labelled post that the model may learn from. No test or validation file is read. */
export function labelledRows(dataFolder: string): Row[] {
  const folder = join(dataFolder, "languages", "labelled");
  const sets = readdirSync(folder).flatMap((file) => {
    const [source, part] = file.split(".");
    if (part !== "train" || LEFT_OUT.includes(source)) return [];
    const examples = shuffled(linesOf(folder, file)).map((line) => JSON.parse(line) as Example);
    return examples.map(({ text, label }, at) => ({ text, label, source, heldOut: at < HELD_OUT_OF_A_SET }));
  });
  const taught = (source: string, examples: Example[]): Row[] =>
    examples.map(({ text, label }) => ({ text, label, source, heldOut: false }));
  return [
    ...trainingRows(dataFolder).filter(({ source }) => !source.endsWith("lessons")),
    ...sets,
    ...taught("sentiment140", sentiment140(dataFolder)),
    ...taught("lessons", compactLessons()),
  ];
}

function sentiment140(dataFolder: string): Example[] {
  const lines = gunzipSync(readFileSync(join(dataFolder, "sentiment140", "train.csv.gz")))
    .toString("latin1")
    .split("\n");
  return lines
    .filter((line, at) => at % SENTIMENT140_STEP === 0 && line !== "")
    .map((line) => ({
      label: line.startsWith('"0"') ? NEGATIVE : POSITIVE,
      text: line.trimEnd().split('","').slice(5).join('","').slice(0, -1).replaceAll('""', '"'),
    }));
}

/** The unlabelled texts of each set, in random order. */
export function unlabelledSets(dataFolder: string): Map<string, string[]> {
  const folder = join(dataFolder, "languages", "unlabelled");
  return new Map(readdirSync(folder).map((file) => [file.split(".")[0], shuffled(linesOf(folder, file))]));
}
