import { readFile, stat } from "node:fs/promises";
import { InputError, messageOf } from "../errors";
import { loadModel, readStoredModel } from "../models/load";
import type { Model } from "../models/model";
import { readTransformer, type StartEmbedder, type Transformer } from "../models/transformer/transformer";
import { packagePath } from "../package-path";
import type { ImportOptions } from "./import-model";
import type { ModelFolder } from "../transformers/model-folder";

// The code for transformers is loaded only by those who use one.

export const MULTILINGUAL = "multilingual";
export const MODEL_NAMES = "a model file, starter, multilingual, hf:OWNER/NAME or a folder";
const STARTER = "starter";
const STARTER_MODEL = packagePath("assets", "starter.model");
const HUB_PREFIX = "hf:";

export interface ModelOptions extends ImportOptions {
  /** Ends a download. */
  signal?: AbortSignal;
}

/** The file of any of `MODEL_NAMES`. With no name, the bundled starter model. */
export function readModelBytes(name: string = STARTER_MODEL, options: ModelOptions = {}): Promise<Uint8Array> {
  return naming(name, async () => {
    const found = await locate(name, options.signal);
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
    const found = await locate(name);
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
async function locate(name: string, signal?: AbortSignal): Promise<Uint8Array | ModelFolder> {
  const entry = await stat(name).catch(() => undefined);
  if (entry !== undefined && !entry.isDirectory()) return readFile(name);
  const folder = entry && new (await import("../transformers/model-folder")).ModelFolder(name);
  if (folder?.has("config.json")) return folder;
  if (name === STARTER) return readFile(STARTER_MODEL);
  if (name === MULTILINGUAL) return (await import("./multilingual")).multilingualBytes(signal);
  if (name.startsWith(HUB_PREFIX)) {
    return (await import("./hub")).fetchFromHub(name.slice(HUB_PREFIX.length), undefined, signal);
  }
  if (folder !== undefined) throw new InputError("It is a folder with no config.json, so it holds no model.");
  return readFile(name);
}

async function naming<Result>(name: string | undefined, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (name === undefined) throw error;
    if (error instanceof InputError) throw new InputError(`${name}: ${error.message}`);
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    const advice = `Make one with \`undertone train\`, or name ${MULTILINGUAL} or ${HUB_PREFIX}OWNER/NAME.`;
    const reason = code === "ENOENT" ? `there is no such file. ${advice}` : messageOf(error);
    throw new InputError(`Cannot read the model ${name}: ${reason}`);
  }
}
