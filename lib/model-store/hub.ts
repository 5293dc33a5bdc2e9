import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../errors";
import { download, DownloadError, type DownloadOptions } from "../net/download";
import { DATASET_SETTINGS } from "../settings/dataset";
import { homePath } from "../settings/home";
import { resolveSettings } from "../settings/setting";
import { HUB_SETTINGS } from "../settings/transformers";
import { ModelFolder } from "../transformers/model-folder";
import { provideRuntime } from "../transformers/onnx-runtime";
import { checkWithoutWeights, SAFETENSORS, weightFiles, type ReadOptions } from "../transformers/read-transformer";
import { TOKENIZER_FILES } from "../transformers/tokenizer-files";
import { findConversion } from "./hub-conversion";

const PART = String.raw`\w[\w.-]{0,95}`;
const REPOSITORY = new RegExp(`^(${PART}(?:/${PART})?)(?:@(${PART}(?:/${PART}){0,3}))?$`);
/** Written last, so that a model in the cache needs no request to learn which files it lacks. */
const COMPLETE = ".complete";

export type Pins = Record<string, Pick<DownloadOptions, "bytes" | "sha256">>;

/**
 * Brings `OWNER/NAME` or `OWNER/NAME@REVISION` into the cache, once. With `pins`, it takes just those files. The weights
 * come last, and only if nothing else keeps the model from giving that `output` here.
 */
export async function fetchFromHub(
  name: string,
  pins?: Pins,
  signal?: AbortSignal,
  output: ReadOptions["output"] = "states",
): Promise<ModelFolder> {
  const [, repository, revision = "main"] = REPOSITORY.exec(name) ?? [];
  if (repository === undefined)
    throw new InputError("A model on the hub is named hf:OWNER/NAME or hf:OWNER/NAME@REVISION.");
  const path = homePath("hub", repository.replace("/", "--"), encodeURIComponent(revision));
  const folder = new ModelFolder(path);
  if (existsSync(join(path, COMPLETE))) return folder;
  const { hubEndpoint, hubToken, hubOffline } = resolveSettings(HUB_SETTINGS);
  if (hubOffline) throw new InputError("It is not in the cache, and HF_HUB_OFFLINE forbids downloads.");
  if (resolveSettings(DATASET_SETTINGS).offline)
    throw new InputError("It is not in the cache, and UNDERTONE_OFFLINE forbids downloads.");

  const endpoint = hubEndpoint.replace(/\/+$/, "");
  const headers = hubToken === undefined ? undefined : { authorization: `Bearer ${hubToken}` };

  /** False if the hub has no such file. */
  async function fetchFile(file: string, from = revision): Promise<boolean> {
    if (folder.has(file)) return true;
    const url = `${endpoint}/${repository}/resolve/${encodeURIComponent(from)}/${file}`;
    try {
      await download(url, join(path, file), { ...pins?.[file], headers, signal, title: `Downloading ${file}` });
      return true;
    } catch (error) {
      if (!(error instanceof DownloadError)) throw error;
      if (error.status === 404 && pins === undefined && file !== "config.json") return false;
      const isRefusal = [401, 403, 404].includes(error.status ?? 0);
      const advice = isRefusal ? " Check its name; a private or gated model needs HF_TOKEN." : "";
      throw new InputError(`Cannot download it: ${error.message.replace(/\.$/, "")}.${advice}`);
    }
  }

  async function fetchFirst(choices: string[][]): Promise<boolean> {
    for (const [first, ...others] of choices) {
      if (!(await fetchFile(first))) continue;
      for (const file of others) await fetchFile(file);
      return true;
    }
    return false;
  }

  async function fetchConversion(): Promise<boolean> {
    const commit = await findConversion(repository, { endpoint, headers, signal });
    return commit !== undefined && fetchFile(SAFETENSORS, commit);
  }

  await fetchFirst([pins === undefined ? ["config.json", "tokenizer_config.json"] : ["config.json"]]);
  await fetchFirst(TOKENIZER_FILES);
  checkWithoutWeights(folder, output);
  await provideRuntime(signal);
  const weights = weightFiles(folder.json("config.json"));
  const mayBeConverted = revision === "main" && weights.includes(SAFETENSORS);
  // Whoever reads a folder with no weights says so.
  if ((await fetchFirst(weights.map((file) => [file]))) || (mayBeConverted && (await fetchConversion()))) {
    await writeFile(join(path, COMPLETE), "");
  }
  return folder;
}
