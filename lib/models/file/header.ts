import { damaged } from "../../arrays/sections";
import { InputError, messageOf } from "../../errors";
import { MAX_LABELS } from "../../features/corpus";
import { DEFAULT_RECIPE } from "../../features/recipe";
import { TOKENIZER_VERSION } from "../../text/tokenize";
import type { Calibration } from "../calibration";
import type { Settings } from "../kind";
import { kindNamed, textKindNamed } from "../kinds";
import { FEATURE_KINDS, type ModelKindName } from "../model";
import { parseTrainOptions } from "../train-options";
import { checkTransformerHeader, type TransformerHeader } from "../transformer/transformer";

/** What a model file says of itself. It holds no time and no path, so that equal training gives equal bytes. */
export interface Header {
  kind: ModelKindName;
  /** Absent from a model that does not read the word tokenizer's features. */
  tokenizer?: typeof TOKENIZER_VERSION;
  labels: readonly string[];
  trainedOn: number;
  settings: Settings;
  calibration: Calibration;
  /** Only in format 2. */
  transformer?: TransformerHeader;
  /** Whatever a kind with its own tokenizer needs to say. The kind checks it. */
  parameters?: unknown;
}

/** The header to write for a model that is not tied to the word tokenizer. */
export type TextHeader = Omit<Header, "tokenizer" | "settings" | "transformer">;

export function checkHeader(header: Record<string, unknown>): Header {
  if (header.kind === "adapted" || textKindNamed(header.kind) !== undefined) {
    const settings = { ...DEFAULT_RECIPE, seed: 0 };
    return { kind: header.kind as ModelKindName, ...checkCommon(header), settings, parameters: header.parameters };
  }
  const kind = FEATURE_KINDS.find((name) => name === header.kind);
  if (kind === undefined) throw new InputError("The model is of a kind that this Undertone does not know. Upgrade it.");
  const tokenizer = checkTokenizer(header.tokenizer);
  const checked: Header = { kind, tokenizer, ...checkCommon(header), settings: checkSettings(header.settings, kind) };
  if (kindNamed(kind).readsVectors) checked.transformer = checkTransformerHeader(header.transformer);
  return checked;
}

function checkTokenizer(tokenizer: unknown): typeof TOKENIZER_VERSION {
  if (typeof tokenizer !== "number") throw damaged("it names no tokenizer");
  if (tokenizer === TOKENIZER_VERSION) return tokenizer;
  throw new InputError(
    `The model was trained with tokenizer version ${tokenizer}, but this Undertone has version ` +
      `${TOKENIZER_VERSION}, and would misread posts. Train the model again.`,
  );
}

function checkCommon(header: Record<string, unknown>): Pick<Header, "labels" | "trainedOn" | "calibration"> {
  const { labels, trainedOn, calibration } = header;
  if (!areLabels(labels)) throw damaged(`it does not list from 2 to ${MAX_LABELS} different labels`);
  if (!isWithin(trainedOn, 0, Number.MAX_SAFE_INTEGER)) throw damaged("it does not say how many posts it learned from");
  const { power, floor } = (calibration ?? {}) as Record<string, unknown>;
  if (!isWithin(power, 1e-3, 1e3) || !isWithin(floor, 0, 1)) throw damaged("its calibration is out of range");
  return { labels, trainedOn, calibration: { power, floor } };
}

function checkSettings(value: unknown, kind: ModelKindName): Settings {
  try {
    // A setting that is newer than the file takes its default.
    return { ...DEFAULT_RECIPE, seed: 0, ...kindNamed(kind).defaults(0), ...parseTrainOptions(value) };
  } catch (error) {
    throw new InputError(`The model file is damaged, or from a newer Undertone. ${messageOf(error)}`);
  }
}

function areLabels(value: unknown): value is string[] {
  if (!Array.isArray(value) || !isWithin(value.length, 2, MAX_LABELS)) return false;
  return value.every((label) => typeof label === "string") && new Set(value).size === value.length;
}

function isWithin(value: unknown, least: number, most: number): value is number {
  return typeof value === "number" && value >= least && value <= most;
}
