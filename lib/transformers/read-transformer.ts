import { InputError } from "../errors";
import { printableLabel } from "../format/printable";
import { checkTransformerHeader, MAX_TOKENS, type Transformer } from "../models/transformer/transformer";
import { EncoderGraph, graphFault, noHeadError, type Config, type GraphOptions } from "./encoder-graph";
import { FAMILIES } from "./families";
import type { ModelFolder } from "./model-folder";
import { checkGraph } from "./onnx-check";
import { withSafetensors, type Weights } from "./safetensors";
import { readTokenizer } from "./tokenizer-files";

export const SAFETENSORS = "model.safetensors";
const ONNX_FILES = ["model.onnx", "onnx/model.onnx", "model_quantized.onnx", "onnx/model_quantized.onnx"];
const OTHER_TASK = /For(TokenClassification|QuestionAnswering|MultipleChoice)$/;
/** Some classifiers keep their base's architecture in their config, but those name their labels. */
const HEADLESS = /(Model|ForMaskedLM|ForCausalLM|ForPreTraining)$/;

export interface ReadOptions extends GraphOptions {
  /** Changes the weights as they are read. */
  adapt?(weights: Weights): Weights;
}

/** The files that could hold this model's weights, best first. */
export function weightFiles(config: Config): string[] {
  return safetensorsFault(config) === undefined ? [SAFETENSORS, ...ONNX_FILES] : ONNX_FILES;
}

/** Throws what a model's small files already tell against it, so that its weights need not be downloaded. */
export function checkWithoutWeights(folder: ModelFolder, output: ReadOptions["output"]): void {
  const config = folder.json("config.json");
  if (output === "logits") {
    const architecture = String(config.architectures);
    if (OTHER_TASK.test(architecture) || (HEADLESS.test(architecture) && config.id2label === undefined)) {
      throw noHeadError();
    }
    labelsOf(config);
  }
  readTokenizer(folder, tokenizerSettings(folder));
}

/** Reads a folder's model as a classifier (`logits`) or as an encoder (`states`). */
export function readTransformerFrom(folder: ModelFolder, options: ReadOptions): Transformer {
  const config = folder.json("config.json");
  const settings = tokenizerSettings(folder);
  const tokenizer = readTokenizer(folder, settings);
  const { graph, dimensions, maxTokens } = readGraph(folder, config, options);
  const header = checkTransformerHeader({
    preparation: "raw",
    output: options.output,
    dimensions,
    maxTokens: Math.min(maxTokens, Number(settings.model_max_length) || MAX_TOKENS),
  });
  return { ...header, graph, tokenizer };
}

function tokenizerSettings(folder: ModelFolder): Config {
  return folder.has("tokenizer_config.json") ? folder.json("tokenizer_config.json") : {};
}

/** The names of a classifier's outputs, in order. Python leaves two unnamed ones out of config.json. */
export function labelsOf(config: Config): string[] {
  if ((config.problem_type ?? "single_label_classification") !== "single_label_classification") {
    throw new InputError("It gives a post a number or several labels, and Undertone needs exactly one label.");
  }
  const names: Record<string, unknown> = { ...(config.id2label ?? { 0: "LABEL_0", 1: "LABEL_1" }) };
  const labels = Object.keys(names).map((_, id) => names[id]);
  if (labels.length > 1 && labels.every((label) => typeof label === "string")) return labels;
  throw new InputError("The id2label of its config.json does not name two or more classes, numbered from 0.");
}

function readGraph(folder: ModelFolder, config: Config, options: ReadOptions): ReturnType<EncoderGraph["build"]> {
  const file = weightFiles(config).find((name) => folder.has(name));
  const family = FAMILIES.get(config.model_type);
  if (file === undefined) throw noWeightsError(config);
  if (file === SAFETENSORS && family !== undefined) {
    const build = (weights: Weights): ReturnType<EncoderGraph["build"]> =>
      new EncoderGraph(family, config, options.adapt?.(weights) ?? weights, options).build();
    return withSafetensors(folder.path(file), build);
  }
  const graph = folder.bytes(file);
  checkGraph(graph);
  const isClassifier = config.id2label !== undefined || /ForSequenceClassification/.test(String(config.architectures));
  if (options.output === "logits" && !isClassifier) throw noHeadError();
  const dimensions = options.output === "logits" ? labelsOf(config).length : Number(config.hidden_size ?? config.dim);
  const positions = Number(config.max_position_embeddings) - (family?.positionsFollowPadding ? 2 : 0);
  return { graph, dimensions, maxTokens: Math.min(positions || MAX_TOKENS, MAX_TOKENS) };
}

/** Why this model's safetensors would be of no use. */
function safetensorsFault(config: Config): string | undefined {
  const family = FAMILIES.get(config.model_type);
  if (family !== undefined) return graphFault(family, config);
  return `It is of the type ${printableLabel(String(config.model_type))}, and safetensors are read only for ${[...FAMILIES.keys()].join(", ")}.`;
}

function noWeightsError(config: Config): InputError {
  const problem =
    safetensorsFault(config) ??
    "It has no model.safetensors or model.onnx. Weights in several files are not read, nor is pytorch_model.bin, which can run code.";
  return new InputError(`${problem} Export it to ONNX: optimum-cli export onnx --model NAME FOLDER`);
}
