import type { Command } from "commander";
import { InputError } from "../lib/errors";
import type { Corpus } from "../lib/features/corpus";
import { formatPercent } from "../lib/format/numbers";
import { figureTable } from "../lib/format/tables";
import { crossValidate, METRICS, summarise, type CrossValidation, type Metric } from "../lib/models/cross-validation";
import { candidatesOf, DEFAULT_GRIDS, parseGrid, type Grid } from "../lib/models/grid";
import { gridSearch, type GridSearch } from "../lib/models/grid-search";
import { PUBLISHED } from "../lib/models/published";
import { DEFAULT_KIND } from "../lib/models/train";
import type { TrainOptions } from "../lib/models/train-options";
import { startProgress } from "../lib/process/progress";
import { oneOf, wholeNumber } from "../lib/settings/parsers";
import { flagName } from "../lib/settings/setting";
import { parsedBy } from "./flags";

const DEFAULT_FOLDS = 3;
const METRIC_NAMES: Record<Metric, string> = { accuracy: "Accuracy", "macro-f1": "Macro F1", auc: "AUC" };

export interface SearchFlags {
  folds?: number;
  /** Empty for a bare `--grid`. */
  grid?: string;
  metric?: Metric;
  preset?: string;
}

export interface SearchPlan {
  folds: number;
  metric: Metric;
  grid?: Grid;
}

export interface SearchResult {
  /** Of the options as given, or of the grid's best candidate. */
  crossValidation?: CrossValidation;
  grid?: GridSearch;
}

export function addSearchFlags(command: Command): Command {
  const gridHelp =
    'cross-validate every combination, such as "k=50,100 cap=4,8", and train the best; ' +
    "alone, search the preset's grid or else the kind's";
  return command
    .option("--folds <n>", "also cross-validate, on this many stratified folds", parsedBy(wholeNumber(2, 1000)))
    .addOption(
      command
        .createOption("--grid [values]", gridHelp)
        .preset("")
        .argParser((text, earlier?: string) => `${earlier ?? ""} ${text}`.trim()),
    )
    .option("--metric <name>", `what --grid chooses by: ${METRICS.join(", ")}`, parsedBy(oneOf(METRICS)));
}

/** Checks the flags before any post is read. An option that has its own flag is left out of a ready-made grid. */
export function searchPlanFrom(flags: SearchFlags, { kind = DEFAULT_KIND }: TrainOptions): SearchPlan | undefined {
  if (flags.grid === undefined) {
    if (flags.folds !== undefined) return { folds: flags.folds, metric: flags.metric ?? "accuracy" };
    if (flags.metric === undefined) return undefined;
    throw new InputError("--metric says what a grid search chooses by. Add --grid.");
  }
  const published = PUBLISHED[flags.preset ?? ""]?.search;
  const isFree = ([name]: [string, unknown]): boolean => Reflect.get(flags, name) === undefined;
  const readyMade = Object.entries(published?.grids[kind] ?? DEFAULT_GRIDS[kind] ?? {}).filter(isFree);
  const grid: Grid = flags.grid === "" ? Object.fromEntries(readyMade) : parseGrid(flags.grid);
  const fixed = Object.entries(grid).find((entry) => !isFree(entry));
  if (fixed) throw new InputError(`${flagName(fixed[0])} is also in the grid. Give it in one place only.`);
  if (Object.keys(grid).length === 0) throw new InputError('There is nothing to search. Give --grid "option=a,b".');
  candidatesOf(grid, kind);
  const folds = flags.folds ?? published?.folds ?? DEFAULT_FOLDS;
  return { grid, folds, metric: flags.metric ?? published?.metric ?? "accuracy" };
}

/** Gives the figures, and the options to train with: after a grid search, exactly those that won. */
export async function runSearch(
  corpus: Corpus,
  options: TrainOptions,
  plan?: SearchPlan,
): Promise<SearchResult & { options: TrainOptions }> {
  if (plan === undefined) return { options };
  const progress = startProgress(plan.grid ? "Searching" : "Cross-validating");
  try {
    if (!plan.grid)
      return { options, crossValidation: await crossValidate(corpus, options, plan.folds, progress.update) };
    const grid = await gridSearch(corpus, options, { ...plan, grid: plan.grid }, progress.update);
    const { options: winner, pooled, folds } = grid.candidates[grid.best];
    return { options: { ...options, ...winner, tune: false }, crossValidation: { pooled, folds }, grid };
  } finally {
    progress.stop();
  }
}

/** Tables for a terminal, each after a blank line. */
export function formatSearch({ crossValidation, grid }: SearchResult): string[] {
  if (crossValidation === undefined) return [];
  return [...(grid ? ["", formatGrid(grid)] : []), "", formatFolds(crossValidation, grid !== undefined)];
}

function formatFigure(value: number, metric: Metric): string {
  return metric === "auc" ? value.toFixed(4) : formatPercent(value);
}

function formatGrid({ metric, candidates, best }: GridSearch): string {
  const rows = candidates.map(({ options, mean, deviation }, place) => [
    Object.entries(options)
      .map(([name, value]) => `${flagName(name).slice(2)}=${formatValue(value)}`)
      .join(" "),
    formatFigure(mean, metric),
    formatFigure(deviation, metric),
    place === best ? "best" : "",
  ]);
  return figureTable([["Grid", METRIC_NAMES[metric], "Deviation", ""], ...rows]);
}

function formatValue(value: unknown): string {
  return Array.isArray(value) ? value.join(typeof value[0] === "number" ? "-" : "+") || "none" : String(value);
}

function formatFolds({ folds }: CrossValidation, wasChosen: boolean): string {
  const figures = (of: typeof folds, figure: "mean" | "deviation"): string[] =>
    METRICS.map((metric) => formatFigure(summarise(of, metric)[figure], metric));
  const table = figureTable([
    ["Cross-validation", ...Object.values(METRIC_NAMES)],
    ...folds.map((fold, place) => [`Fold ${place + 1}`, ...figures([fold], "mean")]),
    ["Mean", ...figures(folds, "mean")],
    ["Deviation", ...figures(folds, "deviation")],
  ]);
  return wasChosen
    ? `${table}\nThe best was chosen on these folds. For a figure free of that choice, use --holdout.`
    : table;
}
