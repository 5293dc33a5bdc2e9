import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { SectionReader, type Sections } from "../lib/arrays/sections";
import { InputError, messageOf } from "../lib/errors";
import { fetchFromHub } from "../lib/model-store/hub";
import { COMPACT_PATH } from "../lib/model-store/model-files";
import { BASE, BASE_FILES, TUNING_PATH } from "../lib/model-store/multilingual";
import { writeModel } from "../lib/model-store/write-model";
import { fitCalibration, type Calibration } from "../lib/models/calibration";
import { compact } from "../lib/models/compact/compact";
import { plainTokenizer } from "../lib/models/compact/plain-tokenizer";
import { prepare } from "../lib/models/compact/prepare";
import { MAX_PIECES, readVocabulary } from "../lib/models/compact/vocabulary";
import { encodeModel } from "../lib/models/file/encode";
import { encodeModelFile } from "../lib/models/file/model-file";
import { packagePath } from "../lib/package-path";
import { NEGATIVE, NEUTRAL, POSITIVE } from "../lib/post";
import { replaceFile } from "../lib/process/replace-file";
import { homePath } from "../lib/settings/home";
import { withSafetensors } from "../lib/transformers/safetensors";
import { labelledRows } from "./compact/data";
import { piecesOf, UNKNOWN_ID } from "./compact/pieces";
import { quantise } from "./compact/quantise";
import { scoredTexts, type ScoredText } from "./compact/teachers";
import { buildTrie } from "./compact/trie";
import type { Row } from "./multilingual/rows";

// Rebuilds assets/compact.model, as docs/compact-model.md describes. Each long step's output is kept in the cache, and
// the step runs again once that is deleted.

const LABELS = [NEGATIVE, NEUTRAL, POSITIVE];

type Lesson = ScoredText & Pick<Row, "source" | "heldOut">;

async function buildCompact(dataFolder: string | undefined): Promise<void> {
  if (!dataFolder) throw new InputError("Set UNDERTONE_DATA to the folder that docs/development.md describes.");
  const kept = (name: string): string => homePath("compact-training", name);
  const [vectorsPath, rowsPath, netPath] = ["vectors.npy", "rows.bin", "net.safetensors"].map(kept);
  mkdirSync(dirname(netPath), { recursive: true });
  const tokenizerPath = (await fetchFromHub(BASE, BASE_FILES)).path("tokenizer.json");
  const { pieces, sections: vocabulary } = buildTrie(piecesOf(tokenizerPath));
  const labelled = labelledRows(dataFolder);

  if (!existsSync(rowsPath)) {
    const scored = await scoredTexts(dataFolder, labelled, pieces, kept("scored.jsonl"));
    const lessons: Lesson[] = [
      ...labelled.map(({ text, label, source, heldOut }) => ({ text, source, heldOut, scores: { [label]: 1 } })),
      ...Object.entries(scored).flatMap(([source, texts]) =>
        texts.map(({ text, scores }) => ({ text, source, heldOut: false, scores })),
      ),
    ];
    const encoderIds = Int32Array.from([...pieces.map(({ encoderId }) => encoderId), UNKNOWN_ID]);
    await replaceFile(rowsPath, encodeRows(lessons, vocabulary, encoderIds));
  }
  if (!existsSync(vectorsPath)) python("piece_vectors.py", dirname(tokenizerPath), TUNING_PATH, vectorsPath);
  if (!existsSync(netPath)) python("train.py", rowsPath, vectorsPath, netPath);

  const { weights, trainedOn } = withSafetensors(netPath, ({ read }) => {
    const [table, filters, biases, head] = ["table", "filters", "biases", "head"].map((name) => read(name).values);
    return { weights: quantise({ table, filters, biases, head }), trainedOn: read("trainedOn").values[0] };
  });
  const sections = { ...vocabulary, ...weights };
  const calibration = calibrationOf(sections, labelled);
  const bytes = encodeModel({ kind: "compact", labels: LABELS, trainedOn, calibration }, sections);
  await writeModel(COMPACT_PATH, bytes);
  console.log(`Wrote assets/compact.model: ${bytes.length} bytes, ${pieces.length} pieces.`);
}

function python(script: string, ...paths: string[]): void {
  execFileSync(process.env.PYTHON ?? "python3", [packagePath("scripts", "compact", script), ...paths], {
    stdio: "inherit",
  });
}

/** What train.py reads, cut into pieces by the tokenizer that will read users' posts. */
function encodeRows(lessons: Lesson[], vocabulary: Sections, encoderIds: Int32Array): Uint8Array {
  const ids = new Int32Array(MAX_PIECES);
  const tokenize = plainTokenizer(readVocabulary(new SectionReader(vocabulary)), ids);
  const sources = [...new Set(lessons.map(({ source }) => source))];
  const allIds = new Int32Array(lessons.length * MAX_PIECES);
  const starts = new Int32Array(lessons.length + 1);
  for (const [row, { text }] of lessons.entries()) {
    starts[row + 1] = starts[row] + tokenize(prepare(text));
    allIds.set(ids, starts[row]);
  }
  return encodeModelFile(
    { sources },
    {
      encoderIds,
      starts,
      ids: allIds.subarray(0, starts[lessons.length]),
      sources: Int32Array.from(lessons, ({ source }) => sources.indexOf(source)),
      heldOut: Int32Array.from(lessons, ({ heldOut }) => Number(heldOut)),
      targets: Float32Array.from(lessons.flatMap(({ scores }) => LABELS.map((label) => scores[label] ?? 0))),
    },
  );
}

/** Fits the confidence of the integer net, on the held-out posts of every set that has all three labels. */
function calibrationOf(sections: Sections, labelled: Row[]): Calibration {
  const withNeutral = new Set(labelled.filter(({ label }) => label === NEUTRAL).map(({ source }) => source));
  const rows = labelled.filter(({ heldOut, source }) => heldOut && withNeutral.has(source));
  const scorer = compact.open({ labels: LABELS, parameters: {}, sections: new SectionReader(sections) });
  const shares = rows.flatMap(({ text }) => {
    const scores = new Float64Array(LABELS.length).fill(1 / LABELS.length);
    scorer.score(text, scores);
    return [...scores];
  });
  return fitCalibration({ classCount: LABELS.length, shares, truths: rows.map(({ label }) => LABELS.indexOf(label)) });
}

buildCompact(process.env.UNDERTONE_DATA).catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
