import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { SectionReader, type Sections } from "../lib/arrays/sections";
import { InputError, messageOf } from "../lib/errors";
import type { Features } from "../lib/features/features";
import { featuresOf } from "../lib/features/featurize";
import { fitCalibration, UNCALIBRATED } from "../lib/models/calibration";
import { openClassifier } from "../lib/models/classifier";
import { HEAD } from "../lib/models/encoder/head";
import type { Header } from "../lib/models/file/header";
import { encodeModelFile } from "../lib/models/file/model-file";
import { PREPARATIONS } from "../lib/models/transformer/prepare-text";
import { packagePath } from "../lib/package-path";
import { writeModel } from "../lib/model-store/write-model";
import { homePath } from "../lib/settings/home";
import { startEmbedder } from "../lib/transformers/embedder";
import { fetchFromHub } from "../lib/model-store/hub";
import { BASE, BASE_FILES, tunedEncoder, TUNING_PATH, UPDATE } from "../lib/model-store/multilingual";
import { withSafetensors } from "../lib/transformers/safetensors";
import { trainingRows, type Row } from "./multilingual/rows";
import { fitWords } from "./multilingual/words";

// Rebuilds assets/multilingual.tuning, as docs/multilingual-model.md describes.

const WORD_SHARES = [0, 0.1, 0.2, 0.3, 0.4, 0.5];

type HeldOut = Row & { features: Features };

async function buildMultilingual(dataFolder: string | undefined): Promise<void> {
  if (!dataFolder) throw new InputError("Set UNDERTONE_DATA to a folder that holds semeval/ and umsab/.");
  const rows = trainingRows(dataFolder);
  const tuned = readTuned(await tune(rows));
  const training = rows.filter((row) => !row.heldOut);
  const words = await fitWords(training);
  const encoder = await tunedEncoder(tuned);
  const { graph: _graph, tokenizer: _tokenizer, ...transformer } = encoder;

  const embedder = await startEmbedder(encoder);
  const kept = rows.filter((row) => row.heldOut);
  const vectors = await embedder.embed(kept.map(({ text }) => text));
  const heldOut = kept.map((row, at) => ({ ...row, features: { ...featuresOf(row.text), vector: vectors[at] } }));

  const sections = { ...tuned, ...words.sections };
  const trials = WORD_SHARES.map((wordShare) => {
    const settings = { ...words.header.settings, kind: "encoder" as const, wordShare };
    const header: Header = { ...words.header, kind: "encoder", settings, calibration: UNCALIBRATED, transformer };
    return calibrated(header, sections, heldOut);
  });
  const { header } = trials.reduce((best, trial) => (trial.loss < best.loss ? trial : best));
  const bytes = encodeModelFile(header, sections);
  await writeModel(TUNING_PATH, bytes);
  console.log(
    `Wrote assets/multilingual.tuning: ${bytes.length} bytes, with a word share of ${header.settings.wordShare}.`,
  );
}

/** The long step, in PyTorch. Its output is kept, so delete it to tune again. */
async function tune(rows: Row[]): Promise<string> {
  const folder = homePath("multilingual-tuning");
  const [rowsPath, partial, output] = ["rows.jsonl", "partial", "tuned.safetensors"].map((name) => join(folder, name));
  if (existsSync(output)) return output;
  mkdirSync(folder, { recursive: true });
  const prepared = rows.map((row) => ({ ...row, text: PREPARATIONS["posts-1"](row.text).toWellFormed() }));
  writeFileSync(rowsPath, prepared.map((row) => JSON.stringify(row)).join("\n"));
  const base = dirname((await fetchFromHub(BASE, BASE_FILES)).path("config.json"));
  const script = packagePath("scripts", "multilingual", "tune.py");
  execFileSync(process.env.PYTHON ?? "python3", [script, base, rowsPath, partial], { stdio: "inherit" });
  renameSync(partial, output);
  return output;
}

/** PyTorch keeps a row for each class, and our head a row for each dimension. */
function readTuned(path: string): Sections {
  return withSafetensors(path, ({ names, read }) => {
    const { values, shape } = read("head.weight");
    const [classes, dimensions] = shape;
    const weights = values.map((_, at) => values[(at % classes) * dimensions + Math.floor(at / classes)]);
    const updates = names
      .filter((name) => !name.startsWith("head."))
      .map((name) => [UPDATE + name, read(name).values] as const);
    return { ...Object.fromEntries(updates), [HEAD]: Float32Array.of(...weights, ...read("head.bias").values) };
  });
}

/** Fits the confidence to the held-out rows, and gives their mean log loss. */
function calibrated(plain: Header, sections: Sections, heldOut: HeldOut[]): { header: Header; loss: number } {
  const scoresWith = (header: Header): number[][] => {
    const { classify } = openClassifier(header, new SectionReader(sections));
    return heldOut.map(({ features }) => classify(features).scores);
  };
  const truths = heldOut.map(({ label }) => plain.labels.indexOf(label));
  const calibration = fitCalibration({ classCount: plain.labels.length, shares: scoresWith(plain).flat(), truths });
  const header = { ...plain, calibration };
  const scores = scoresWith(header);
  const loss = -scores.reduce((sum, row, at) => sum + Math.log(row[truths[at]]), 0) / scores.length;
  const isRight = scores.map((row, at) => row[truths[at]] === Math.max(...row));
  const accuracies = [true, false].map((isEnglish) => {
    const own = isRight.filter((_, at) => (heldOut[at].source === "semeval") === isEnglish);
    return ((100 * own.filter(Boolean).length) / own.length).toFixed(1);
  });
  console.log(
    `Word share ${plain.settings.wordShare}: loss ${loss.toFixed(4)}, English ${accuracies[0]}%, others ${accuracies[1]}%`,
  );
  return { header, loss };
}

buildMultilingual(process.env.UNDERTONE_DATA).catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
