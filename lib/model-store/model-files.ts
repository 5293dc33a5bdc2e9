import { readFile, stat } from "node:fs/promises";
import { InputError, messageOf } from "../errors";
import { loadModel, readStoredModel } from "../models/load";
import type { Model } from "../models/model";
import { readTransformer, type StartEmbedder, type Transformer } from "../models/transformer/transformer";
import { packagePath } from "../package-path";
import { MODEL_SETTINGS } from "../settings/model";
import { resolveSettings } from "../settings/setting";
import type { ImportOptions } from "./import-model";
import type { ModelFolder } from "../transformers/model-folder";

// The code for transformers is loaded only by those who use one.

export const MULTILINGUAL = "multilingual";
export const COMPACT = "compact";
export const MODEL_NAMES = "a model file, compact, starter, multilingual, hf:OWNER/NAME or a folder";
export const STARTER_PATH = packagePath("assets", "starter.model");
export const COMPACT_PATH = packagePath("assets", "compact.model");
const STARTER = "starter";
const HUB_PREFIX = "hf:";

export interface ModelOptions extends ImportOptions {
  /** Ends a download. */
  signal?: AbortSignal;
}

/** The name in UNDERTONE_MODEL, which replaces each command's own default. */
export function defaultModelName(): string | undefined {
  return resolveSettings(MODEL_SETTINGS).defaultModel;
}

/** The file of any of `MODEL_NAMES`. With no name, that of UNDERTONE_MODEL, or else the bundled starter model. */
export function readModelBytes(name?: string, options: ModelOptions = {}): Promise<Uint8Array> {
  return naming(name, async () => {
    const found = await locate(name ?? defaultModelName() ?? STARTER_PATH, "logits", options.signal);
    if (ArrayBuffer.isView(found)) return found;
    return (await import("./import-model")).importClassifier(found, options);
  });
}

/** An open model, which the caller may `close`. */
export async function readModel(name?: string, options?: ModelOptions): Promise<Model> {
  return openModel(await readModelBytes(name, options), name);
}

/** A model's file, once the model is known to run: a fault is told by its name, before anything is written or sent. */
export async function readCheckedModel(
  name?: string,
  options?: ModelOptions,
): Promise<{ bytes: Uint8Array; model: Model }> {
  const bytes = await readModelBytes(name, options);
  const model = await openModel(bytes, name);
  await model.close();
  return { bytes, model };
}

/** Loads and opens a model, with errors that give its name. */
export function openModel(bytes: Uint8Array, name?: string): Promise<Model> {
  return naming(name, async () => {
    const model = loadModel(bytes, startEmbedder);
    await model.open();
    return model;
  });
}

export const startEmbedder: StartEmbedder = async (transformer) =>
  (await import("../transformers/embedder")).startEmbedder(transformer);

/** The transformer of an `encoder` model, or someone else's encoder in 8 bits. */
export function readEncoder(name: string = MULTILINGUAL): Promise<Transformer> {
  return naming(name, async () => {
    const found = await locate(name, "states");
    if (!ArrayBuffer.isView(found)) {
      const { readTransformerFrom } = await import("../transformers/read-transformer");
      return { ...readTransformerFrom(found, { output: "states", quantize: true }), preparation: "posts-1" };
    }
    const { transformer, sections } = readStoredModel(found);
    if (transformer?.output !== "states")
      throw new InputError("It holds no encoder. Name a model of the kind encoder.");
    return readTransformer(transformer, sections);
  });
}

/** Whatever exists under the name wins over a built-in model, but for a folder that holds no model. */
async function locate(
  name: string,
  output: Transformer["output"],
  signal?: AbortSignal,
): Promise<Uint8Array | ModelFolder> {
  const entry = await stat(name).catch(() => undefined);
  if (entry !== undefined && !entry.isDirectory()) return readFile(name);
  const folder = entry && new (await import("../transformers/model-folder")).ModelFolder(name);
  if (folder?.has("config.json")) return folder;
  if (name === STARTER) return readFile(STARTER_PATH);
  if (name === COMPACT) return readFile(COMPACT_PATH);
  if (name === MULTILINGUAL) return (await import("./multilingual")).multilingualBytes(signal);
  if (name.startsWith(HUB_PREFIX)) {
    return (await import("./hub")).fetchFromHub(name.slice(HUB_PREFIX.length), undefined, signal, output);
  }
  if (folder !== undefined) throw new InputError("It is a folder with no config.json, so it holds no model.");
  return readFile(name);
}

async function naming<Result>(name: string | undefined, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw named(error, name);
  }
}

function named(error: unknown, given: string | undefined): unknown {
  const fallback = defaultModelName();
  const name = given ?? (fallback && `${fallback} (from UNDERTONE_MODEL)`);
  if (name === undefined) return error;
  if (error instanceof InputError) return new InputError(`${name}: ${error.message}`);
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return error;
  const advice = `Make one with \`undertone train\`, or name ${COMPACT}, ${MULTILINGUAL} or ${HUB_PREFIX}OWNER/NAME.`;
  const reason = code === "ENOENT" ? `there is no such file. ${advice}` : messageOf(error);
  return new InputError(`Cannot read the model ${name}: ${reason}`);
}
