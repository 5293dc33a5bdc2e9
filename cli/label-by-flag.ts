import type { Command } from "commander";
import { InputError } from "../lib/errors";
import { formatCount } from "../lib/format/numbers";
import { oneOf } from "../lib/settings/parsers";
import {
  LABEL_BY,
  labelPosts,
  paperRules,
  type LabelBy,
  type LabelRules,
  type Unlabelled,
} from "../lib/sources/label-by";
import { parseMarks, type Marks } from "../lib/sources/marks";
import type { PostSource } from "../lib/sources/source";
import { parsedBy } from "./flags";

export interface LabelByFlags {
  labelBy?: LabelBy;
  marks?: Marks;
  paperRules?: boolean;
}

const REASONS: Record<Unlabelled, string> = {
  "no-mark": "with no mark",
  "mixed-marks": "with marks that disagree",
  "too-short": "with too few words",
  surplus: "to balance the classes",
};

export function addLabelByFlags(command: Command): Command {
  return command
    .option("--label-by <way>", `label the posts by ${LABEL_BY.join(", ")}`, parsedBy(oneOf(LABEL_BY)))
    .option(
      "--marks <list>",
      'your own marks for --label-by, such as "#win=positive,#fail=negative"',
      parsedBy(parseMarks),
    )
    .option("--paper-rules", "label as Nodarakis et al. do: a class per mark, five dictionary words, balanced classes");
}

/** The source as `--label-by` labels it, with a count on stderr at its end. Without the flag, the source itself. */
export function withDistantLabels(source: PostSource, flags: LabelByFlags): PostSource {
  const { labelBy, marks } = flags;
  if (labelBy === undefined || labelBy === "lexicon") {
    if (marks === undefined && !flags.paperRules) return labelBy ? labelAndReport(source, labelBy, {}) : source;
    throw new InputError("--marks and --paper-rules need --label-by emoticons or --label-by hashtags.");
  }
  return labelAndReport(source, labelBy, { ...(flags.paperRules && paperRules(labelBy)), ...(marks && { marks }) });
}

async function* labelAndReport(source: PostSource, by: LabelBy, rules: LabelRules): PostSource {
  const leftOut = new Map<Unlabelled, number>();
  const onUnlabelled = (reason: Unlabelled): void => void leftOut.set(reason, (leftOut.get(reason) ?? 0) + 1);
  let labelled = 0;
  for await (const batch of labelPosts(source, by, { ...rules, onUnlabelled })) {
    labelled += batch.posts.length;
    yield batch;
  }
  const reasons = Array.from(leftOut, ([reason, count]) => `${formatCount(count)} ${REASONS[reason]}`);
  const rest = reasons.length > 0 ? ` Left out: ${reasons.join(", ")}.` : "";
  process.stderr.write(`Labelled by ${by}: ${formatCount(labelled)}.${rest}\n`);
}
