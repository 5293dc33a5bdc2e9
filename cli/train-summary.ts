import type { Evaluation } from "../lib/evaluation/evaluation";
import { formatEvaluation } from "../lib/evaluation/format";
import { DEFAULT_RECIPE } from "../lib/features/recipe";
import { counted, formatCount, formatPercent } from "../lib/format/numbers";
import { printableLabel } from "../lib/format/printable";
import type { TrainReport } from "../lib/models/train";
import { flagName } from "../lib/settings/setting";
import { formatSearch, type SearchResult } from "./search-flags";

export interface Written {
  /** The model's id. */
  model: string;
  path: string;
  /** Of the file, in bytes. */
  size: number;
  seconds: number;
  /** Posts that were left out for having no label. */
  unlabelled: number;
}

/** What `train --json` prints. */
export interface TrainResult extends TrainReport, SearchResult, Written {
  holdout?: Evaluation;
}

const CLASSES_SHOWN = 12;

export function formatTrainResult(result: TrainResult): string {
  const { trainedOn, validation, collisions, holdout } = result;
  const lines = [formatWritten(result)];
  if (trainedOn > 0)
    lines.push(`Trained on  ${counted(trainedOn, "post")}: ${formatClasses(result)}`, `Settings    ${asFlags(result)}`);
  if (validation !== null) {
    const choice = validation.tried > 1 ? `; the best of ${validation.tried} settings tried` : "";
    const figures = `accuracy ${formatPercent(validation.accuracy)}, macro recall ${formatPercent(validation.macroRecall)}`;
    lines.push(`Validation  ${figures}, on ${counted(validation.count, "post")}${choice}`);
  }
  if (collisions !== undefined) {
    const { colliding, features } = collisions;
    lines.push(`Collisions  ${formatCount(colliding)} of ${counted(features, "feature")} share a Bloom code`);
  }
  lines.push(...formatSearch(result));
  if (holdout !== undefined)
    lines.push("", "On the held-out posts, which had no part in training:", formatEvaluation(holdout).trimEnd());
  return `${lines.join("\n")}\n`;
}

export function formatWritten({ path, kind, model, size, seconds }: Written & { kind: string }): string {
  const shownSize = size < 1e6 ? `${Math.ceil(size / 1e3)} kB` : `${(size / 1e6).toFixed(1)} MB`;
  return `Wrote ${path}: ${kind} model ${model}, ${shownSize}, in ${seconds.toFixed(1)} s.`;
}

export function formatClasses({ classes }: Pick<TrainReport, "classes">): string {
  const shown = classes
    .slice(0, CLASSES_SHOWN)
    .map(({ label, count }) => `${formatCount(count)} ${printableLabel(label)}`);
  return (
    shown.join(", ") + (classes.length > CLASSES_SHOWN ? ` and ${classes.length - CLASSES_SHOWN} more classes` : "")
  );
}

/** The settings as the flags that would ask for them again, without those that are off or not in use. */
function asFlags({ settings }: TrainReport): string {
  const { kind: _kind, seed: _seed, features = [], ngrams, charNgrams, ...rest } = settings;
  const isPlain = ([name, value]: [string, unknown]): boolean =>
    value === false || JSON.stringify(value) === JSON.stringify(Reflect.get(DEFAULT_RECIPE, name));
  const shown: [string, unknown][] = [
    ["features", features],
    ["ngrams", features.includes("ngrams") ? ngrams?.join("-") : undefined],
    ["charNgrams", features.includes("chars") ? charNgrams?.join("-") : undefined],
    ...Object.entries(rest).filter((entry) => !isPlain(entry)),
  ];
  return shown
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => (value === true ? flagName(name) : `${flagName(name)} ${String(value)}`))
    .join(" ");
}
