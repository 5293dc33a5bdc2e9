import { mkdir, readFile } from "node:fs/promises";
import { availableParallelism, cpus, totalmem } from "node:os";
import { join } from "node:path";
import { InputError, messageOf } from "../lib/errors";
import { packagePath } from "../lib/package-path";
import { TOKENIZER_VERSION } from "../lib/text/tokenize";
import { Datasets, type OwnData } from "./corpora/datasets";
import { data } from "./experiments/data";
import { minhash } from "./experiments/minhash";
import { nodarakis } from "./experiments/nodarakis";
import { scaling } from "./experiments/scaling";
import { hashing1000, peru, threeClass, twoSources } from "./experiments/set-ups";
import { Steps } from "./measuring/steps";
import type { StudyName } from "./names";
import { notice } from "./report/blocks";
import { RESULTS_VERSION, type Results, type StudyResult } from "./report/results";
import { writeResults } from "./report/write";
import { SIZES, type Scale } from "./sizes";
import type { Study, StudyContext } from "./study";

const STUDIES: Record<StudyName, Study> = {
  minhash,
  nodarakis,
  "hashing-1000": hashing1000,
  peru,
  "three-class": threeClass,
  "two-sources": twoSources,
  data,
  scaling,
};

export interface RunOptions extends Pick<StudyContext, "seed" | "members" | "flags" | "say"> {
  out: string;
  scale: Scale;
  own?: OwnData;
}

/** Writes the report anew after each study, so that an interruption leaves all that was finished. */
export async function runStudies(names: readonly StudyName[], options: RunOptions): Promise<Results> {
  const { out, scale, seed, flags, say, own } = options;
  await mkdir(out, { recursive: true }).catch((error: unknown) => {
    throw new InputError(`cannot write to ${out}: ${messageOf(error)}. Give --out a folder.`);
  });
  const { version: undertone } = JSON.parse(await readFile(packagePath("package.json"), "utf8")) as { version: string };
  const processor = cpus()[0]?.model.trim() ?? "unknown";
  const machine = { processor, cores: availableParallelism(), memoryBytes: totalmem(), node: process.versions.node };
  const steps = new Steps(join(out, ".steps"), [undertone, TOKENIZER_VERSION, seed, processor, machine.cores], say);
  const context = { ...options, sizes: SIZES[scale], steps, datasets: new Datasets(flags, say, own) };
  const results: Results = { version: RESULTS_VERSION, undertone, scale, seed, finishedAt: "", machine, studies: [] };
  for (const [place, name] of names.entries()) {
    say(`[${place + 1}/${names.length}] ${name}`);
    results.studies.push(await runStudy(name, context, names.length > 1));
    results.finishedAt = new Date().toISOString();
    await writeResults(out, results);
  }
  return results;
}

/** One study of several is skipped when the data does not suit it. Alone, it fails. */
async function runStudy(name: StudyName, context: StudyContext, maySkip: boolean): Promise<StudyResult> {
  const { title, run } = STUDIES[name];
  const findings = await run(context).catch((error: unknown) => {
    if (maySkip && error instanceof InputError) return { skipped: error.message };
    throw error;
  });
  const steps = context.steps.take();
  if (!("skipped" in findings)) return { name, title, skipped: false, ...findings, steps };
  const summary = `Skipped: ${findings.skipped}`;
  context.say(`  ${summary}`);
  return { name, title, skipped: true, summary, blocks: [notice(summary)], steps };
}
