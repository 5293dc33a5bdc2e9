import { statSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { Argument, Command, Option } from "commander";
import { InputError } from "../../lib/errors";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { DATASET_SETTINGS } from "../../lib/settings/dataset";
import { list, wholeNumber } from "../../lib/settings/parsers";
import type { OwnData } from "../../studies/corpora/datasets";
import { STUDY_NAMES, type StudyName } from "../../studies/names";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { addInputFlags, openInput, type InputFlags } from "../input-flags";

const MAX_MEMBERS = 64;

interface StudyFlags extends InputFlags {
  out: string;
  quick?: boolean;
  allData?: boolean;
  train?: string;
  test?: string;
  seed: number;
  members: number[];
}

export function define(command: Command): void {
  const { brokers, registry } = CLUSTER_SETTINGS;
  command
    .description("Run a published study again, profile data or measure scaling, and write a report.")
    .addArgument(new Argument("<name>", "the study").choices([...STUDY_NAMES, "all"]))
    .requiredOption("--out <folder>", "where the report goes; a run that was interrupted there is resumed")
    .option("--quick", "use small samples, to see the method in a few minutes")
    .addOption(new Option("--all-data", "train on every post, which can take hours").conflicts("quick"))
    .option("--train <file>", "use this file in place of each public data set")
    .option("--test <file>", "test on this file; by default a share of --train is held out")
    .option("--seed <number>", "draws the samples, splits and models", parsedBy(wholeNumber(0, 2 ** 31)), 1)
    .option("--members <counts>", "scaling: the members per group to try", parsedBy(memberCounts), [1, 2, 3, 4])
    .action(study);
  addInputFlags(addSettingFlags(command, DATASET_SETTINGS, { brokers, registry }));
  addExamples(
    command,
    "undertone study all --quick --out results",
    "undertone study data --train my-posts.csv --out profile",
  );
}

async function study(name: StudyName | "all", flags: StudyFlags): Promise<void> {
  const { out, seed, members } = flags;
  const own = ownData(flags);
  const scale = flags.quick ? "quick" : flags.allData ? "all-data" : "standard";
  const { runStudies } = await import("../../studies/run");
  await runStudies(name === "all" ? STUDY_NAMES : [name], {
    out,
    scale,
    seed,
    members,
    own,
    flags,
    say: console.error,
  });
  console.log(join(out, "report.html"));
}

function ownData(flags: StudyFlags): OwnData | undefined {
  const { train, test } = flags;
  if (train === undefined) {
    if (test !== undefined) throw new InputError("--test needs --train.");
    return undefined;
  }
  for (const path of [train, test ?? train]) {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
      throw new InputError(
        `cannot read ${path}: there is no such file. A study reads its data more than once, so it takes no pipe.`,
      );
    }
  }
  const values = addInputFlags(new Command()).options.map(
    (option) => flags[option.attributeName() as keyof InputFlags],
  );
  const reading = inspect(values, { depth: null, maxArrayLength: null, maxStringLength: null });
  return { train, test, reading, open: (path, prefer) => openInput([path], flags, { prefer }) };
}

/** Speed-up is measured against one member, so that count is always tried. */
function memberCounts(value: string): number[] {
  return [...new Set([1, ...list(value).map(wholeNumber(1, MAX_MEMBERS))])].sort((a, b) => a - b);
}
