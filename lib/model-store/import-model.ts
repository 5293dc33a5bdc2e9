import { InputError } from "../errors";
import { DEFAULT_RECIPE } from "../features/recipe";
import { printableLabel } from "../format/printable";
import { UNCALIBRATED } from "../models/calibration";
import { encodeModel } from "../models/file/encode";
import type { Header } from "../models/file/header";
import { CLASSES } from "../models/transformer/logits";
import { labelKey, sentimentNamed, type LabelMeanings } from "../sources/fields/labels";
import { TOKENIZER_VERSION } from "../text/tokenize";
import type { ModelFolder } from "../transformers/model-folder";
import { labelsOf, readTransformerFrom } from "../transformers/read-transformer";

export interface ImportOptions {
  /** New names for the model's labels, by `labelKey` of a label or of its number. */
  labels?: LabelMeanings;
  /** Stores safetensors' weights in 8 bits. */
  quantize?: boolean;
}

/** Makes a model file of someone else's classifier. */
export function importClassifier(
  folder: ModelFolder,
  { labels: meanings, quantize = false }: ImportOptions,
): Uint8Array {
  const transformer = readTransformerFrom(folder, { output: "logits", quantize });
  const names = renamed(labelsOf(folder.json("config.json")), meanings);
  if (names.length !== transformer.dimensions) {
    throw new InputError(
      `Its config.json names ${names.length} labels, but its weights are for ${transformer.dimensions}.`,
    );
  }
  const labels = [...new Set(names)].sort();
  if (labels.length < 2) throw new InputError("Its labels all have the same name. Give two or more with --labels.");
  const header: Header = {
    kind: "transformer",
    tokenizer: TOKENIZER_VERSION,
    labels,
    trainedOn: 0,
    settings: { ...DEFAULT_RECIPE, seed: 0 },
    calibration: UNCALIBRATED,
  };
  return encodeModel(header, { [CLASSES]: Uint16Array.from(names, (name) => labels.indexOf(name)) }, transformer);
}

/**
 * `--labels` also says what a file's labels mean, and a file's 1 need not be the model's. So numbers rename only a model
 * with a label that is no sentiment, only when they cover all of its labels, and never one sentiment as another.
 */
function renamed(labels: string[], meanings: LabelMeanings = "keep"): string[] {
  const given = meanings === "keep" ? new Map<string, string>() : meanings;
  const isNumbered =
    labels.every((_, id) => given.has(String(id))) && labels.some((label) => sentimentNamed(label) === undefined);
  return labels.map((label, id) => {
    const [named, sentiment] = [given.get(labelKey(label)), sentimentNamed(label)];
    const numbered = isNumbered ? given.get(String(id)) : undefined;
    if (named === undefined && numbered !== undefined && sentiment !== undefined && numbered !== sentiment) {
      throw new InputError(
        `By position, --labels would turn its label ${printableLabel(label)} into ${numbered}. ` +
          `Its labels are, in order: ${labels.map(printableLabel).join(", ")}. To mean that, rename it by name.`,
      );
    }
    return named ?? numbered ?? sentiment ?? label;
  });
}
