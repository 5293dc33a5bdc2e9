import { damaged, type SectionReader } from "../../arrays/sections";
import { InputError } from "../../errors";
import { PREPARATIONS, type Preparation } from "./prepare-text";

export const TRANSFORMER_SECTIONS = { graph: "transformer.graph", tokenizer: "transformer.tokenizer" };
export const MAX_TOKENS = 512;
const MIN_TOKENS = 4;
const MAX_DIMENSIONS = 8192;

/** What a model file's header says of its transformer. */
export interface TransformerHeader {
  preparation: Preparation;
  /** A longer text is cut to this many tokens, its start and end marks included. */
  maxTokens: number;
  /** `logits` has one number for each class. `states` has a vector for each token, and their mean is the text's. */
  output: "logits" | "states";
  /** The length of the vector that it gives a text. */
  dimensions: number;
}

/** A function from a text to a vector, as data. */
export interface Transformer extends TransformerHeader {
  /** An ONNX model. */
  graph: Uint8Array;
  /** A tokenizer.json, in UTF-8. */
  tokenizer: Uint8Array;
}

/** A running transformer. */
export interface Embedder {
  /** One vector for each text, in order. */
  embed(texts: readonly string[], signal?: AbortSignal): Promise<Float32Array[]>;
  /** Waits for the calls in hand. */
  close(): Promise<void>;
}

export type StartEmbedder = (transformer: Transformer) => Promise<Embedder>;

/** The embedder has stopped for good, so no post is to blame. */
export class EmbedderStoppedError extends Error {}

export function checkTransformerHeader(value: unknown): TransformerHeader {
  const { preparation, maxTokens, output, dimensions } = (value ?? {}) as Record<string, unknown>;
  const isWithin = (count: unknown, min: number, max: number): count is number =>
    Number.isInteger(count) && Number(count) >= min && Number(count) <= max;
  if (typeof preparation !== "string" || (output !== "logits" && output !== "states")) {
    throw damaged("it does not describe its transformer");
  }
  if (!isWithin(maxTokens, MIN_TOKENS, MAX_TOKENS) || !isWithin(dimensions, 1, MAX_DIMENSIONS)) {
    throw damaged("the sizes of its transformer are out of range");
  }
  if (!Object.hasOwn(PREPARATIONS, preparation)) {
    throw new InputError("The model prepares text in a way that this Undertone does not know. Upgrade it.");
  }
  return { preparation: preparation as Preparation, maxTokens, output, dimensions };
}

export function readTransformer(header: TransformerHeader, sections: SectionReader): Transformer {
  const { graph, tokenizer } = TRANSFORMER_SECTIONS;
  return { ...header, graph: sections.get(graph, "u8"), tokenizer: sections.get(tokenizer, "u8") };
}
