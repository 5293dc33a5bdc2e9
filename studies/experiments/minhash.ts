import type { Evaluation } from "../../lib/evaluation/evaluation";
import type { Corpus } from "../../lib/features/corpus";
import { formatCount } from "../../lib/format/numbers";
import { PUBLISHED_K } from "../../lib/models/published";
import { NEUTRAL } from "../../lib/post";
import { barChart } from "../charts/bar-chart";
import { corpusOf, draw } from "../corpora/draw";
import { neighbourTasks, type Task } from "../corpora/tasks";
import { costsOf, growthBlocks, measureGrowth, type Growth } from "../measuring/growth";
import { DEFAULT_NAME, measure, measureDefault, type Measurement } from "../measuring/measure";
import { decimals, figure, heading, main, noticesOf, paragraph, percents, table } from "../report/blocks";
import type { Block, Cell } from "../report/blocks";
import { change, compared, interval, percent } from "../report/wording";
import type { Findings, Study, StudyContext } from "../study";

const TABLES = [128, 250];
const NOTABLE_SHARE = 0.05;
const SCENARIOS = [
  { name: "Words", preset: "minhash-words" },
  { name: "2-grams", preset: "minhash-ngrams" },
  { name: "Patterns", preset: "minhash-patterns" },
  { name: "All three", preset: "minhash" },
  { name: "All three, Bloom", preset: "minhash-bloom" },
];
export const K_COLUMNS = percents(...PUBLISHED_K.map((k) => `k = ${k}`));

export const ACCURACY_COLUMNS = [...K_COLUMNS, ...percents("Best"), "95% interval", ...percents("No match")];

type Run = Measurement & { name: string; bands: number };

export const minhash: Study = {
  title: "Nearest neighbours by MinHash",
  async run(context) {
    const parts: Findings[] = [];
    for (const task of await neighbourTasks(context)) parts.push(await studyTask(context, task));
    const setUp = paragraph(
      "The published set-up removes stop words and links, hashes each post's features as HashingTF does, and indexes",
      "them in plain MinHash tables. Every post that collides with a query is ranked by exact Jaccard similarity, and",
      "the k nearest vote. That search is slow, so it is scored on a seeded sample of queries. The study published no",
      "accuracy, so there is none to reproduce.",
    );
    return {
      summary: parts.map((part) => part.summary).join(" "),
      blocks: [setUp, ...parts.flatMap((part) => part.blocks)],
    };
  },
};

/** Each scenario with each number of tables, and Undertone's default. `nodarakis` finds the same steps done. */
export async function measureMinhash(
  context: StudyContext,
  task: Task,
  tables: number[] = TABLES,
): Promise<{ runs: Run[]; standard: Measurement }> {
  const second = await manualTweets(context, task);
  const runs: Run[] = [];
  for (const { name, preset } of SCENARIOS) {
    for (const bands of tables) {
      const trial = { splits: [task], options: { preset, bands }, ks: PUBLISHED_K, second };
      runs.push({ name, bands, ...(await measure(context, `${task.name}, ${name}, ${bands} tables`, trial)) });
    }
  }
  return { runs, standard: await measureDefault(context, task, second) };
}

/** They include neutral tweets, so they suit the three-class models. */
async function manualTweets(context: StudyContext, { dataset, training }: Task): Promise<Corpus | undefined> {
  if (dataset.origin !== "public" || training.labels.length < 3) return undefined;
  const manual = await context.datasets.find("manual");
  return manual.origin === "public" ? corpusOf((await draw(context, manual.train)).posts) : undefined;
}

async function studyTask(context: StudyContext, task: Task): Promise<Findings> {
  const { runs, standard } = await measureMinhash(context, task);
  const growth: Growth[] = [];
  for (const { name, preset } of SCENARIOS)
    growth.push(await measureGrowth(context, task, { name, options: { preset } }));
  const id = `${task.training.labels.length}-classes`;
  const cells = runs.flatMap((run) =>
    run.evaluations.map((evaluation, at) => ({ run, evaluation, k: PUBLISHED_K[at] })),
  );
  const best = cells.reduce((a, b) => (b.evaluation.accuracy > a.evaluation.accuracy ? b : a));
  const bestName = `the best of the ${cells.length} plain set-ups, “${best.run.name}” with ${best.run.bands} tables and k = ${best.k}`;
  const summary = `With ${task.name}, ${compared(DEFAULT_NAME, standard.evaluations[0], bestName, best.evaluation)}`;
  const accuracies = (name: string, posts: string, pick: (run: Measurement) => Evaluation[] | undefined): Block[] => {
    const [own] = pick(standard) ?? [];
    if (own === undefined) return [];
    const rows = runs.map((run) => [run.name, String(run.bands), ...accuracyCells(pick(run) ?? [])]);
    const caption = `Accuracy with ${task.name} on ${formatCount(own.count)} ${posts}. A post with no match is answered neutral. The default chooses its own k.`;
    const columns = ["Features", "Tables", ...ACCURACY_COLUMNS];
    return [table(`${id}-${name}`, caption, columns, [...rows, [DEFAULT_NAME, null, ...accuracyCells([own])]])];
  };
  return {
    summary,
    blocks: [
      heading(task.name),
      ...noticesOf(task.dataset),
      paragraph(task.description),
      ...accuracies("accuracy", "queries", (run) => run.evaluations),
      main(paragraph(summary, "That best set-up was picked on the queries themselves, which flatters it.")),
      ...unmatched(task, runs),
      ...accuracies("manual", "tweets that Sentiment140's authors labelled", (run) => run.second),
      figure(`${id}-training`, "Time to build each index.", await trainingChart(task, runs)),
      ...(await growthBlocks(id, task, growth)),
      signatureTable(id, runs),
      ...bloomBlocks(id, task, runs),
    ],
  };
}

/** Explains an accuracy that may be below chance. */
function unmatched({ training }: Task, runs: Run[]): Block[] {
  const worst = runs.reduce((a, b) => (b.evaluations[0].noMatch > a.evaluations[0].noMatch ? b : a));
  const { accuracy, noMatch } = worst.evaluations[0];
  if (training.labels.includes(NEUTRAL) || noMatch < NOTABLE_SHARE || noMatch === 1) return [];
  return [
    paragraph(
      `“${worst.name}” finds no neighbour for ${percent(noMatch)} of the queries, which count as wrong. On the others it`,
      `scores ${percent(accuracy / (1 - noMatch))} at k = ${PUBLISHED_K[0]}.`,
    ),
  ];
}

/** Fills `ACCURACY_COLUMNS`. A model that chose its own k leaves the published ones empty. */
export function accuracyCells(evaluations: Evaluation[]): Cell[] {
  const best = evaluations.reduce((a, b) => (b.accuracy > a.accuracy ? b : a));
  const byK = PUBLISHED_K.map((_, at) => (evaluations.length > 1 ? evaluations[at].accuracy : null));
  return [...byK, best.accuracy, interval(best), best.noMatch];
}

function trainingChart(task: Task, runs: Run[]): Promise<string> {
  return barChart({
    title: `Training time on ${formatCount(task.training.rowCount)} posts: ${task.name}`,
    categoryTitle: "Features",
    valueTitle: "Training time (CPU seconds)",
    categories: SCENARIOS.map(({ name }) => name),
    series: TABLES.map((bands) => ({
      name: `${bands} tables`,
      values: runs.filter((run) => run.bands === bands).map((run) => run.trainingSeconds),
    })),
  });
}

function signatureTable(id: string, runs: Run[]): Block {
  const rows = runs.flatMap(({ name, bands, signatures = [] }) =>
    signatures.map(({ tokens, values }) => [tokens, name, String(bands), values.join(" ") || "no known feature"]),
  );
  const columns = ["Post's tokens", "Features", "Tables", "First MinHash values"];
  const sorted = rows.sort((a, b) => a[0].localeCompare(b[0]));
  return { ...table(`${id}-signatures`, "Example signatures from each model.", columns, sorted), folded: true };
}

function bloomBlocks(id: string, task: Task, runs: Run[]): Block[] {
  const [hashed, bloom] = SCENARIOS.slice(-2).map(({ name }) => runs.filter((run) => run.name === name));
  const row = (encoding: string) => (run: Run) => [
    encoding,
    String(run.bands),
    run.evaluations[0].accuracy,
    ...costsOf(run),
  ];
  const columns = [
    "Encoding",
    "Tables",
    ...percents("Accuracy"),
    ...decimals("Training (s)", "Query (ms)", "Size (MB)"),
  ];
  const caption = `Bloom codes against HashingTF with ${task.name}: all three feature groups, k = ${PUBLISHED_K[0]}.`;
  const [a, b] = [bloom[0], hashed[0]];
  return [
    table(`${id}-bloom`, caption, columns, [...hashed.map(row("HashingTF")), ...bloom.map(row("Bloom codes"))]),
    paragraph(
      `With ${a.bands} tables, ${compared("the Bloom model", a.evaluations[0], "HashingTF", b.evaluations[0])}`,
      `It takes ${change(a.bytes, b.bytes)} space, ${change(a.trainingSeconds, b.trainingSeconds)} time to train and`,
      `${change(a.secondsPerQuery, b.secondsPerQuery)} time for a query. The charts above show how both scale.`,
    ),
  ];
}
