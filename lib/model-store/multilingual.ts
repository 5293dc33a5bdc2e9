import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { Sections } from "../arrays/sections";
import { encodeModel } from "../models/file/encode";
import { checkHeader } from "../models/file/header";
import { decodeModelFile } from "../models/file/model-file";
import type { Transformer } from "../models/transformer/transformer";
import { packagePath } from "../package-path";
import { writeModel } from "./write-model";
import { homePath } from "../settings/home";
import { fetchFromHub, type Pins } from "./hub";
import { readTransformerFrom } from "../transformers/read-transformer";
import type { Weights } from "../transformers/safetensors";

/** All that we trained, in the model file's layout: low-rank updates to the base's matrices, and the head. */
export const TUNING_PATH = packagePath("assets", "multilingual.tuning");
/** Starts the names of an update's two factors, `NAME.up` and `NAME.down`. */
export const UPDATE = "update.";
export const BASE =
  "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2@e8f8c211226b894fcb81acc59f3b34ba3efd5f42";
export const BASE_FILES: Pins = {
  "config.json": { bytes: 645, sha256: "6300193cb75e01cf80c96decef7187dfb33094d97cc1490b7ead6ff134476e4e" },
  "tokenizer.json": { bytes: 9_081_518, sha256: "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8" },
  "model.safetensors": {
    bytes: 470_641_600,
    sha256: "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b",
  },
};
const MAX_TOKENS = 128;

/** The multilingual model's file. The first call downloads the base, adds our tuning, and keeps the result in the cache. */
export async function multilingualBytes(signal?: AbortSignal): Promise<Uint8Array> {
  const tuning = await readFile(TUNING_PATH);
  const path = homePath(
    "models",
    `multilingual-${createHash("sha256").update(tuning).digest("hex").slice(0, 12)}.model`,
  );
  if (existsSync(path)) return readFile(path);
  const { header, sections } = decodeModelFile(tuning);
  const head = Object.fromEntries(Object.entries(sections).filter(([name]) => !name.startsWith(UPDATE)));
  const bytes = encodeModel(checkHeader(header), head, await tunedEncoder(sections, signal));
  await writeModel(path, bytes);
  return bytes;
}

export async function tunedEncoder(updates: Sections, signal?: AbortSignal): Promise<Transformer> {
  const base = await fetchFromHub(BASE, BASE_FILES, signal);
  const adapt = (weights: Weights): Weights => withUpdates(weights, updates);
  const encoder = readTransformerFrom(base, { output: "states", quantize: true, adapt });
  return { ...encoder, preparation: "posts-1", maxTokens: MAX_TOKENS };
}

/** Each matrix W that has an update becomes W + up × down. */
export function withUpdates({ names, read }: Weights, updates: Sections): Weights {
  return {
    names,
    read(name) {
      const tensor = read(name);
      const [up, down] = ["up", "down"].map((factor) => updates[UPDATE + name.replace(/weight$/, factor)]);
      if (up === undefined) return tensor;
      const { values, shape } = tensor;
      const [rowCount, width] = shape;
      const rank = up.length / rowCount;
      for (let row = 0; row < rowCount; row++) {
        for (let term = 0; term < rank; term++) {
          const factor = up[row * rank + term];
          for (let column = 0; column < width; column++)
            values[row * width + column] += factor * down[term * width + column];
        }
      }
      return tensor;
    },
  };
}
