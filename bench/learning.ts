// `make bench-learning`: what a few labels are worth. It prints the tables of docs/labelling.md.
// Each argument is MODEL:SET, with a set of languages/labelled that the model never saw.
import { InputError, messageOf } from "../lib/errors";
import { markdownRow } from "../lib/format/tables";
import { DATASET_SETTINGS } from "../lib/settings/dataset";
import { resolveSettings } from "../lib/settings/setting";
import { accuracyAdapted, accuracyAlone, accuracyAsItCame } from "./learning/adapting";
import { mean, readSet, scoreSet, type LabelledSet, type ScoredSet } from "./learning/sets";
import { outcomesOf, PARTS, partsOf, review, type Outcome } from "./learning/shares";

const SEEDS = Array.from({ length: 20 }, (_, at) => at + 1);
const LABEL_COUNTS = [20, 100, 300, 1000];
const ALONE_COUNTS = [100, 300];
const RUNS = [
  ...["en-fintweets", "en-dynasent"].map((set) => `starter:${set}`),
  ...["en-fintweets", "de-election2021", "fa-sentipers"].map((set) => `compact:${set}`),
];

const points = (fraction: number): string => (100 * fraction).toFixed(1);

async function accuracyRow(set: LabelledSet, scored: ScoredSet): Promise<string[]> {
  const adapted = LABEL_COUNTS.map((count) => mean(SEEDS.map((seed) => accuracyAdapted(scored, count, seed))));
  const alone: number[] = [];
  for (const count of ALONE_COUNTS)
    alone.push(mean(await Promise.all(SEEDS.map((seed) => accuracyAlone(set, count, seed)))));
  return [accuracyAsItCame(scored), ...adapted, ...alone].map(points);
}

async function sharesRow(scored: ScoredSet, adapts: boolean): Promise<string[]> {
  const truths = scored.posts.map(({ label }) => label);
  const outcomes: Outcome[] = [];
  for (const seed of SEEDS)
    outcomes.push(...outcomesOf(truths, await review(scored, seed, adapts), partsOf(truths, seed)));
  const all = outcomes.filter(({ part }) => part === "all");
  const cells = PARTS.map((kind) => {
    const own = outcomes.filter(({ part }) => part === kind);
    const error = mean(own.map(({ estimate, truth }) => Math.abs(estimate - truth)));
    const held = mean(own.map(({ low, high, truth }) => Number(low <= truth && truth <= high)));
    return `${points(error)}, ±${points(mean(own.map(({ low, high }) => (high - low) / 2)))}, ${points(held)}%`;
  });
  const widest = Math.max(...all.map(({ low, high }) => (high - low) / 2));
  return [points(mean(all.map(({ counted, truth }) => Math.abs(counted - truth)))), ...cells, `±${points(widest)}`];
}

function printTable(title: string, headings: string[], rows: string[][]): void {
  console.log([title, "", ...[headings, headings.map(() => "---"), ...rows].map(markdownRow), ""].join("\n"));
}

async function main(runs: string[]): Promise<void> {
  const { data: folder } = resolveSettings(DATASET_SETTINGS);
  if (folder === undefined)
    throw new InputError("Set UNDERTONE_DATA to the folder that docs/development.md describes.");
  const [accuracies, shares]: string[][][] = [[], []];
  for (const run of runs) {
    console.error(`Measuring ${run}`);
    const at = run.lastIndexOf(":");
    const set = await readSet(folder, run.slice(at + 1));
    const scored = await scoreSet(set, run.slice(0, at));
    accuracies.push([run, ...(await accuracyRow(set, scored))]);
    shares.push([run, ...(await sharesRow(scored, false))], [`${run}, adapted`, ...(await sharesRow(scored, true))]);
  }
  const counts = [...LABEL_COUNTS.map(String), ...ALONE_COUNTS.map((count) => `${count} alone`)];
  printTable(
    `Accuracy by the number of labels, over ${SEEDS.length} draws`,
    ["Run", "As it came", ...counts],
    accuracies,
  );
  printTable(
    "Shares with 300 reviews: the mean error, the mean interval, and how often it holds the truth",
    ["Run", "Uncorrected", ...PARTS, "Widest for all"],
    shares,
  );
}

main(process.argv.length > 2 ? process.argv.slice(2) : RUNS).catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
