import type { Evaluation } from "../../lib/evaluation/evaluation";
import { formatCount } from "../../lib/format/numbers";
import { gridSearch, type GridSearch } from "../../lib/models/grid-search";
import type { MODEL_KINDS } from "../../lib/models/model";
import { PUBLISHED } from "../../lib/models/published";
import type { TrainOptions } from "../../lib/models/train-options";
import { flagName } from "../../lib/settings/setting";
import { barChart } from "../charts/bar-chart";
import { cutDown } from "../corpora/draw";
import type { Task } from "../corpora/tasks";
import { corpusKey, DEFAULT_NAME, measure, measureDefault } from "../measuring/measure";
import { counts, figure, main, noticesOf, paragraph, percents, table, type Block } from "../report/blocks";
import {
  againstPublished,
  compared,
  interval,
  mean,
  percent,
  publishedText,
  reproduces,
  type Published,
} from "../report/wording";
import type { Findings, StudyContext } from "../study";

const KIND_NAMES = {
  linear: "Logistic regression",
  bayes: "Naive Bayes",
  forest: "Random forest",
  boosted: "Gradient boosting",
};

export interface Comparison {
  /** Starts the names of its files. */
  id: string;
  preset: string;
  task: Task;
  published: Partial<Record<keyof typeof KIND_NAMES, Published>>;
  gridPosts: number;
  /** What the default model is held to, where its own choice would be unfair. */
  defaultOptions?: TrainOptions;
}

interface Scored {
  name: string;
  evaluation: Evaluation;
  published?: Published;
  search?: GridSearch & { rows: number };
}

/** Trains each kind of a published set-up, after its grid search if it has one, and Undertone's default beside them. */
export async function compareKinds(
  context: StudyContext,
  comparison: Comparison,
): Promise<Findings & { models: Scored[] }> {
  const { id, preset, task } = comparison;
  const models: Scored[] = [];
  for (const [kind, published] of Object.entries(comparison.published) as [keyof typeof KIND_NAMES, Published][]) {
    const name = KIND_NAMES[kind];
    const search = await searchGrid(context, comparison, kind);
    const options = { preset, kind, ...search?.candidates[search.best].options };
    const { evaluations } = await measure(context, `${task.name}, ${name}`, { splits: [task], options });
    models.push({ name, evaluation: evaluations[0], published, search });
  }
  const [standard] = (await measureDefault(context, task, undefined, comparison.defaultOptions)).evaluations;
  const best = models.reduce((a, b) => (b.evaluation.accuracy > a.evaluation.accuracy ? b : a));
  const verdicts = models.map(({ name, evaluation, published }) =>
    published && task.dataset.origin === "public"
      ? againstPublished(name, evaluation, published)
      : `${name} scores ${percent(evaluation.accuracy)}; the published figure is for other data.`,
  );
  const ofDefault = compared(
    DEFAULT_NAME,
    standard,
    best.name.toLowerCase().replace("bayes", "Bayes"),
    best.evaluation,
  );
  const all = [...models, { name: DEFAULT_NAME, evaluation: standard }];
  const blocks = [
    ...noticesOf(task.dataset),
    paragraph(task.description),
    overview(id, task, all),
    main(verdictTable(id, task, all)),
    figure(`${id}-models`, "The models compared. A published range is drawn at its middle.", await chartOf(task, all)),
    ...gridTable(id, preset, models),
    classTable(id, all),
  ];
  return { summary: `On ${task.name}: ${verdicts[models.indexOf(best)]} ${ofDefault}`, blocks, models };
}

async function searchGrid(
  { steps, seed }: StudyContext,
  { preset, task, gridPosts }: Comparison,
  kind: (typeof MODEL_KINDS)[number],
): Promise<Scored["search"]> {
  const { search } = PUBLISHED[preset];
  const grid = search?.grids[kind];
  if (search === undefined || grid === undefined) return undefined;
  const corpus = cutDown(task.training, gridPosts, seed);
  return steps.run(
    `${task.name}, grid for ${kind}`,
    ["grid", PUBLISHED[preset], kind, corpusKey(corpus)],
    async (onProgress) => ({
      ...(await gridSearch(corpus, { preset, kind, seed }, { ...search, grid }, onProgress)),
      rows: corpus.rowCount,
    }),
  );
}

function verdictTable(id: string, task: Task, models: Scored[]): Block {
  const rows = models.map(({ name, published, evaluation }) => {
    if (published === undefined) return [name, null, evaluation.accuracy, null];
    const verdict = task.dataset.origin !== "public" ? "Other data" : reproduces(evaluation, published) ? "Yes" : "No";
    return [name, publishedText(published), evaluation.accuracy, verdict];
  });
  return table(
    `${id}-verdicts`,
    `Accuracy on ${task.name}.`,
    ["Model", "Published", ...percents("Ours"), "Reproduced"],
    rows,
  );
}

function overview(id: string, task: Task, models: Scored[]): Block {
  return table(
    `${id}-accuracy`,
    `Published and measured accuracy on ${task.name}. Precision, recall and F1 are means over the classes.`,
    ["Model", "Published", ...percents("Ours"), "95% interval", ...percents("Precision", "Recall", "F1", "AUC")],
    models.map(({ name, published, evaluation }) => {
      const { accuracy, macroPrecision, macroRecall, macroF1, auc } = evaluation;
      return [
        name,
        published ? publishedText(published) : null,
        accuracy,
        interval(evaluation),
        macroPrecision,
        macroRecall,
        macroF1,
        auc,
      ];
    }),
  );
}

function chartOf(task: Task, models: Scored[]): Promise<string> {
  return barChart({
    title: `Accuracy and F1 on ${task.name}`,
    categoryTitle: "Model",
    valueTitle: "Score (%)",
    categories: models.map(({ name }) => name),
    series: [
      { name: "Published accuracy", values: models.map(({ published }) => (published ? 100 * mean(published) : null)) },
      { name: "Our accuracy", values: models.map(({ evaluation }) => 100 * evaluation.accuracy) },
      { name: "Our macro F1", values: models.map(({ evaluation }) => 100 * evaluation.macroF1) },
    ],
  });
}

function gridTable(id: string, preset: string, models: Scored[]): Block[] {
  const [first, setUp] = [models[0].search, PUBLISHED[preset].search];
  if (first === undefined || setUp === undefined) return [];
  const rows = models.flatMap(({ name, search }) =>
    (search?.candidates ?? []).map(({ options, mean: score, deviation }, at) => {
      const flags = Object.entries(options).map(([option, value]) => `${flagName(option).slice(2)} ${String(value)}`);
      return [name, flags.join(", "), score, deviation, at === search?.best ? "chosen" : ""];
    }),
  );
  const caption = `The grid, on ${setUp.folds} folds of ${formatCount(first.rows)} training posts. Each winner is then trained on all the training posts.`;
  const metric = setUp.metric === "auc" ? "Mean AUC" : "Mean accuracy";
  return [table(`${id}-grid`, caption, ["Model", "Options", ...percents(metric, "Deviation"), "Outcome"], rows)];
}

function classTable(id: string, models: Scored[]): Block {
  const answers = [...new Set(models.flatMap(({ evaluation }) => evaluation.labels))].sort();
  const rows = models.flatMap(({ name, evaluation: { labels, perClass, confusion } }) =>
    labels
      .filter((label) => perClass[label].support > 0)
      .map((label, at) => {
        const { precision, recall, f1 } = perClass[label];
        const answered = answers.map((answer) => (labels.includes(answer) ? confusion[label][answer] : 0));
        return [at === 0 ? name : "", label, ...answered, precision, recall, f1];
      }),
  );
  const columns = [
    "Model",
    "True label",
    ...counts(...answers.map((answer) => `Said ${answer}`)),
    ...percents("Precision", "Recall", "F1"),
  ];
  const caption =
    "Confusion matrices, with each class's figures. A post in which a model knows nothing is answered neutral.";
  return table(`${id}-confusion`, caption, columns, rows);
}
