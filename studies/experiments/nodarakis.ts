import { InputError } from "../../lib/errors";
import { wilsonInterval } from "../../lib/evaluation/wilson";
import type { Corpus } from "../../lib/features/corpus";
import { checkedFolds } from "../../lib/models/cross-validation";
import { lshDefaults } from "../../lib/models/lsh/settings";
import { PUBLISHED_K } from "../../lib/models/published";
import type { Post } from "../../lib/post";
import { barChart } from "../charts/bar-chart";
import { corpusOf } from "../corpora/draw";
import { markedClasses, neutralPosts, type MarkedClass, type MarkKind } from "../corpora/marked";
import { costsOf, growthBlocks, measureGrowth } from "../measuring/growth";
import { DEFAULT_NAME, measure, type Measurement } from "../measuring/measure";
import {
  counts,
  decimals,
  figure,
  heading,
  main,
  notice,
  noticesOf,
  paragraph,
  percents,
  table,
} from "../report/blocks";
import type { Block, Cell } from "../report/blocks";
import {
  againstPublished,
  change,
  listed,
  mean,
  percent,
  publishedText,
  reproduces,
  type Published,
} from "../report/wording";
import type { Findings, Study, StudyContext } from "../study";
import { besideMinhash, VARIANTS } from "./beside-minhash";
import { K_COLUMNS } from "./minhash";

const FOLDS = 10;
const MIN_POSTS = 2 * FOLDS;

/** For each variant: the paper's accuracy at each k, then its share with no match. */
// prettier-ignore
const PAPER: Record<string, number[][]> = {
  "Multi-class hashtags":  [[0.37, 0.37, 0.37, 0.38, 0.05], [0.35, 0.36, 0.37, 0.38, 0.01]],
  "Multi-class emoticons": [[0.59, 0.59, 0.59, 0.59, 0.05], [0.56, 0.58, 0.58, 0.59, 0.02]],
  "Binary hashtags":       [[0.73, 0.73, 0.73, 0.74, 0.05], [0.71, 0.72, 0.73, 0.74, 0.03]],
  "Binary emoticons":      [[0.77, 0.77, 0.77, 0.78, 0.08], [0.76, 0.77, 0.78, 0.78, 0.06]],
};

const PAPER_LABELS: Record<string, number> = { "Multi-class hashtags": 13, "Multi-class emoticons": 4 };

/** A multi-class task has one corpus, and a binary task has one for each label. So has each list here. */
interface Outcome {
  name: string;
  corpora: Corpus[];
  variants: Measurement[][];
  standard: Measurement[];
}

export const nodarakis: Study = {
  title: "Nodarakis et al. on distant labels",
  async run(context) {
    const distant = await onDistantLabels(context);
    const beside = await besideMinhash(context).catch((error: unknown): Findings => {
      if (!(error instanceof InputError)) throw error;
      return { summary: "", blocks: [notice(`The MinHash tasks are left out. ${error.message}`)] };
    });
    return { summary: `${distant.summary} ${beside.summary}`.trim(), blocks: [...distant.blocks, ...beside.blocks] };
  },
};

async function onDistantLabels(context: StudyContext): Promise<Findings> {
  const { datasets } = context;
  const all = await datasets.findAll("emoticons", "sentiment140", "semeval");
  const [faces, plain] = [await datasets.find("emoticons"), await datasets.find("semeval")];
  const neutral = await neutralPosts(context, plain);
  const blocks: Block[] = [
    ...noticesOf(...all),
    paragraph(
      "Nodarakis, Sioutas, Tsakalidis and Tzimas (2016) label a tweet by its one emoticon or hashtag, remove the mark,",
      "and classify by exact neighbours. Their tweets are not ours, so the figures need not agree. Here emoticons come",
      `from ${faces.name}, hashtags from ${listed(all.map(({ name }) => name))}, and posts with no sentiment are the`,
      `neutral ones of ${plain.name}. Where those are another corpus, a binary task can be won by telling the corpora`,
      `apart. Classes are balanced, and every figure is over ${FOLDS} folds.`,
    ),
  ];
  const outcomes: Outcome[] = [];
  for (const by of ["hashtags", "emoticons"] as const) {
    const classes = await markedClasses(context, by, by === "hashtags" ? all : [faces]);
    const tasks = tasksOf(classes, neutral, context.sizes.postsPerMark);
    blocks.push(...labelBlocks(by, classes, tasks));
    for (const [form, corpora] of Object.entries(tasks)) {
      if (corpora.length > 0) outcomes.push(await crossValidate(context, `${form} ${by}`, corpora));
    }
  }
  if (outcomes.length === 0) return { summary: "No mark has enough posts for a task on distant labels.", blocks };
  const verdicts = outcomes.map(verdictOn);
  const largest = outcomes
    .flatMap(({ name, corpora }) => corpora.map((corpus) => ({ name, corpus })))
    .reduce((a, b) => (b.corpus.rowCount > a.corpus.rowCount ? b : a));
  const task = { name: largest.name, ...checkedFolds(largest.corpus, FOLDS, context.seed)[0] };
  const growth = [await measureGrowth(context, task, VARIANTS[0]), await measureGrowth(context, task, VARIANTS[1])];
  blocks.push(
    heading("Accuracy"),
    accuracyTable(outcomes),
    main(verdictTable(outcomes)),
    ...tooSmall(outcomes),
    main(
      figure(
        "accuracy",
        "The paper's figures, ours with its set-up, and the default's.",
        await accuracyChart(outcomes),
      ),
    ),
    heading("Space, running time and scaling"),
    ...costBlocks(outcomes),
    ...(await growthBlocks("knn", task, growth)),
  );
  return {
    summary: `These are at k = ${PUBLISHED_K[0]}, on other tweets than the paper's. ${verdicts.join(" ")}`,
    blocks,
  };
}

type Tasks = Record<"Multi-class" | "Binary", Corpus[]>;

function tasksOf(classes: MarkedClass[], neutral: Post[], most: number): Tasks {
  const kept = classes.map(({ posts }) => posts).filter((posts) => posts.length >= MIN_POSTS);
  function balanced(groups: Post[][]): Corpus {
    const size = Math.min(most, ...groups.map((posts) => posts.length));
    return corpusOf(groups.flatMap((posts) => posts.slice(0, size)));
  }
  return {
    "Multi-class": kept.length < 2 ? [] : [balanced(kept)],
    Binary: neutral.length < MIN_POSTS ? [] : kept.map((posts) => balanced([posts, neutral])),
  };
}

function labelBlocks(by: MarkKind, classes: MarkedClass[], tasks: Tasks): Block[] {
  function used(label: string, corpora: Corpus[]): Cell {
    const corpus = corpora.find(({ labels }) => labels.includes(label));
    return corpus === undefined ? null : corpus.rowCount / corpus.labels.length;
  }
  const rows = classes.map(({ label, posts }) => [
    label,
    posts.length,
    used(label, tasks["Multi-class"]),
    used(label, tasks.Binary),
  ]);
  const columns = ["Label", ...counts("Posts found", "In the multi-class task", "In its binary task")];
  const rare = classes.filter(({ posts }) => posts.length < MIN_POSTS).map(({ label }) => label);
  const absent = Object.entries(tasks).flatMap(([form, corpora]) => (corpora.length > 0 ? [] : form.toLowerCase()));
  const lacking = absent.length === 0 ? "" : ` There are too few posts for a ${absent.join(" or ")} task.`;
  const leftOut =
    rare.length === 0 ? "" : `Of the ${by}, these have under ${MIN_POSTS} posts and are left out: ${listed(rare)}.`;
  const remark = `${leftOut}${lacking}`.trim();
  return [table(by, `Posts labelled by ${by}.`, columns, rows), ...(remark ? [notice(remark)] : [])];
}

async function crossValidate(context: StudyContext, name: string, corpora: Corpus[]): Promise<Outcome> {
  const outcome: Outcome = { name, corpora, variants: VARIANTS.map(() => []), standard: [] };
  for (const [place, corpus] of corpora.entries()) {
    const splits = checkedFolds(corpus, FOLDS, context.seed);
    const title = `${name} ${place + 1} of ${corpora.length}`;
    for (const [at, { name: variant, options }] of VARIANTS.entries()) {
      outcome.variants[at].push(await measure(context, `${title}, ${variant}`, { splits, options, ks: PUBLISHED_K }));
    }
    outcome.standard.push(await measure(context, `${title}, ${DEFAULT_NAME}`, { splits, options: {} }));
  }
  return outcome;
}

const accuracyOf = (runs: Measurement[], at = 0): number => mean(runs.map((run) => run.evaluations[at].accuracy));
const noMatchOf = (runs: Measurement[]): number => mean(runs.map((run) => run.evaluations[0].noMatch));

function figuresOf({ name, corpora: [{ labels }], variants: [, runs] }: Outcome) {
  const accuracy = accuracyOf(runs);
  // A mean of proportions is as certain as one proportion of this many posts.
  const posts = runs.length / mean(runs.map((run) => 1 / run.evaluations[0].count));
  const isComparable = !Object.hasOwn(PAPER_LABELS, name) || labels.length === PAPER_LABELS[name];
  return {
    ours: { accuracy, accuracyInterval: wilsonInterval(accuracy * posts, posts) },
    published: [PAPER[name][1][0]] satisfies Published,
    best: Math.max(...PUBLISHED_K.map((_, at) => accuracyOf(runs, at))),
    unlike: isComparable ? undefined : `${labels.length} labels against the paper's ${PAPER_LABELS[name]}`,
  };
}

function verdictOn(outcome: Outcome): string {
  const { ours, published, unlike } = figuresOf(outcome);
  const subject = `The ${outcome.name.toLowerCase()} task`;
  return unlike
    ? `${subject} scores ${percent(ours.accuracy)}, with ${unlike}.`
    : againstPublished(subject, ours, published);
}

function verdictTable(outcomes: Outcome[]): Block {
  const rows = outcomes.map((outcome) => {
    const { ours, published, best, unlike } = figuresOf(outcome);
    return [
      outcome.name,
      publishedText(published),
      ours.accuracy,
      unlike ? null : best,
      unlike ?? (reproduces(ours, published) ? "Yes" : "No"),
    ];
  });
  const columns = ["Task", "Published", ...percents("Ours", "With the best k"), "Reproduced"];
  return table("verdicts", `Accuracy without Bloom codes, at k = ${PUBLISHED_K[0]}.`, columns, rows);
}

function tooSmall(outcomes: Outcome[]): Block[] {
  const most = Math.max(...PUBLISHED_K);
  const small = outcomes.flatMap(({ name, corpora }) => {
    const posts = Math.min(...corpora.map(({ rowCount }) => rowCount));
    return posts < 2 * most ? `${name.toLowerCase()} (${corpora.length > 1 ? "as few as " : ""}${posts} posts)` : [];
  });
  const doubt = `In these tasks, up to ${most} neighbours are over half of all the posts, so they say little about the method`;
  return small.length === 0 ? [] : [notice(`${doubt}: ${listed(small)}.`)];
}

function accuracyTable(outcomes: Outcome[]): Block {
  const rows = outcomes.flatMap(({ name, corpora, variants, standard }): Cell[][] => [
    ...VARIANTS.flatMap((variant, at) => [
      [
        at === 0 ? `${name} (${corpora.length > 1 ? corpora.length : corpora[0].labels.length} labels)` : "",
        `Published, ${variant.name}`,
        ...PAPER[name][at],
      ],
      ["", `Ours, ${variant.name}`, ...PUBLISHED_K.map((_, k) => accuracyOf(variants[at], k)), noMatchOf(variants[at])],
    ]),
    [
      "",
      `${DEFAULT_NAME}, untuned`,
      ...PUBLISHED_K.map((k) => (k === lshDefaults(0).k ? accuracyOf(standard) : null)),
      noMatchOf(standard),
    ],
  ]);
  const caption =
    "Accuracy by k, and the share of posts with no match. A binary figure is the mean over the labels. The paper has 13 hashtags and 4 emoticons, and fewer labels make a multi-class task easier.";
  return table("accuracy", caption, ["Task", "Model", ...K_COLUMNS, ...percents("No match")], rows);
}

function accuracyChart(outcomes: Outcome[]): Promise<string> {
  return barChart({
    title: `Accuracy on distant labels (no Bloom codes, k = ${PUBLISHED_K[0]})`,
    categoryTitle: "Task",
    valueTitle: "Accuracy (%)",
    categories: outcomes.map(({ name }) => name),
    series: [
      { name: "Published", values: outcomes.map(({ name }) => 100 * PAPER[name][1][0]) },
      { name: "Ours, same set-up", values: outcomes.map(({ variants }) => 100 * accuracyOf(variants[1])) },
      { name: `${DEFAULT_NAME}, untuned`, values: outcomes.map(({ standard }) => 100 * accuracyOf(standard)) },
    ],
  });
}

function costBlocks(outcomes: Outcome[]): Block[] {
  const meanCosts = (runs: Measurement[]): number[] => [0, 1, 2].map((at) => mean(runs.map((run) => costsOf(run)[at])));
  const rows = outcomes.flatMap(({ name, variants }) =>
    variants.map((runs, at) => [name, VARIANTS[at].name, ...meanCosts(runs)]),
  );
  const [bloom, plain] = VARIANTS.map((_, at) => meanCosts(outcomes.flatMap(({ variants }) => variants[at])));
  const columns = ["Task", "Model", ...decimals("Training (s)", "Query (ms)", "Size (MB)")];
  return [
    table("costs", "CPU time and size of one fold's model.", columns, rows),
    paragraph(
      `Over all tasks, Bloom codes take ${change(bloom[2], plain[2])} space, ${change(bloom[0], plain[0])} time to`,
      `train and ${change(bloom[1], plain[1])} time for a query. The paper reports savings of up to 9% in space and 17%`,
      "in time. Undertone holds features as numbers with either encoding, so it has no strings to save.",
    ),
  ];
}
