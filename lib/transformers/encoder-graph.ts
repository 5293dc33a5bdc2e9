import { InputError } from "../errors";
import { MAX_TOKENS, type Transformer } from "../models/transformer/transformer";
import type { Family } from "./families";
import { floatLayers, quantizedLayers, type MatrixLayers } from "./matrix-layers";
import { DATA_TYPE, GraphBuilder } from "./onnx-writer";
import type { Tensor, Weights } from "./safetensors";

export type Config = Record<string, unknown>;

export interface GraphOptions {
  output: Transformer["output"];
  quantize: boolean;
}

const ACTIVATIONS = new Map<unknown, string>([
  ["gelu", "com.microsoft:Gelu"],
  ["gelu_new", "com.microsoft:FastGelu"],
  ["gelu_pytorch_tanh", "com.microsoft:FastGelu"],
  ["relu", "Relu"],
]);
/** Early checkpoints have TensorFlow's names for a layer norm's weights. */
const OLD_NAMES = { gamma: "weight", beta: "bias" };

/**
 * Writes a BERT-like encoder, whose config has no `graphFault`, as an ONNX graph. It has no attention mask, because a
 * batch's texts are of equal length.
 */
export class EncoderGraph {
  private readonly graph = new GraphBuilder();
  private readonly matrices: MatrixLayers;
  /** From a name without its prefix to the name in the file. */
  private readonly names: Map<string, string>;
  private width = 0;

  constructor(
    private readonly family: Family,
    private readonly config: Config,
    private readonly weights: Weights,
    private readonly options: GraphOptions,
  ) {
    this.matrices = (options.quantize ? quantizedLayers : floatLayers)(this.graph);
    const plainName = (name: string): string =>
      (name.startsWith(family.prefix) ? name.slice(family.prefix.length) : name).replace(
        /(?<=\.)(gamma|beta)$/,
        (old) => OLD_NAMES[old as keyof typeof OLD_NAMES],
      );
    this.names = new Map(weights.names.map((name) => [plainName(name), name]));
  }

  build(): Pick<Transformer, "graph" | "dimensions" | "maxTokens"> {
    const { graph, family } = this;
    if (this.options.output === "logits" && !this.names.has(`${family.head.output}.weight`)) throw noHeadError();
    const { embedded, maxTokens } = this.embeddings();
    let states = embedded;
    for (let index = 0; index < this.count(family.config.layers); index++) states = this.layer(states, index);
    if (this.options.output === "states") {
      const shape = ["batch", "tokens", this.width];
      return { graph: graph.finish(states, "last_hidden_state", shape), dimensions: this.width, maxTokens };
    }
    const first = graph.node("Gather", [states, graph.constant(BigInt64Array.of(0n), [])], { axis: 1 });
    const hidden = graph.node(family.head.activation, [this.linear(first)(family.head.hidden)]);
    const [dimensions] = this.tensor(`${family.head.output}.bias`, 1).shape;
    const logits = this.linear(hidden)(family.head.output);
    return { graph: graph.finish(logits, "logits", ["batch", dimensions]), dimensions, maxTokens };
  }

  private embeddings(): { embedded: string; maxTokens: number } {
    const { graph } = this;
    const ids = graph.input("input_ids", DATA_TYPE.BigInt64Array, ["batch", "tokens"]);
    const table = this.tensor("embeddings.word_embeddings.weight", 2);
    this.width = table.shape[1];
    const positions = this.positionTable();
    const integers = (value: bigint): string => graph.constant(BigInt64Array.of(value), [1]);
    const length = graph.node("Shape", [ids], { start: 1 });
    const used = graph.node("Slice", [graph.constant(positions.values, positions.shape), integers(0n), length]);
    const sum = graph.node("Add", [this.matrices.lookUp(ids, table), used]);
    return { embedded: this.normalised(sum, "embeddings.LayerNorm"), maxTokens: positions.shape[0] };
  }

  /** The positions that a text can take. Every token is of type 0, so that type's embedding is added here, once. */
  private positionTable(): Tensor {
    const { width } = this;
    const first = this.family.positionsFollowPadding ? Number(this.config.pad_token_id ?? 1) + 1 : 0;
    const all = this.tensor("embeddings.position_embeddings.weight", 2).values;
    const types = "embeddings.token_type_embeddings.weight";
    const type = this.names.has(types) ? this.tensor(types, 2).values : new Float32Array(width);
    const values = all
      .subarray(first * width, (first + MAX_TOKENS) * width)
      .map((value, at) => value + type[at % width]);
    return { values, shape: [values.length / width, width] };
  }

  private layer(input: string, index: number): string {
    const { graph, family } = this;
    const names = family.layer(index);
    const activation = activationOf(family, this.config) as string;
    const projections = [names.query, names.key, names.value].map(this.linear(input));
    const heads = { num_heads: this.count(family.config.heads) };
    const attended = this.linear(graph.node("com.microsoft:MultiHeadAttention", projections, heads))(names.attended);
    const middle = this.normalised(graph.node("Add", [attended, input]), names.attentionNorm);
    const fed = this.linear(graph.node(activation, [this.linear(middle)(names.up)]))(names.down);
    return this.normalised(graph.node("Add", [fed, middle]), names.outputNorm);
  }

  private linear(input: string): (name: string) => string {
    const multiply = this.matrices.multiplier(input);
    return (name) => this.graph.node("Add", [multiply(this.tensor(`${name}.weight`, 2)), this.vector(`${name}.bias`)]);
  }

  private normalised(input: string, name: string): string {
    const epsilon = { float: Number(this.config.layer_norm_eps ?? 1e-12) };
    const inputs = [input, this.vector(`${name}.weight`), this.vector(`${name}.bias`)];
    return this.graph.node("LayerNormalization", inputs, { epsilon });
  }

  private vector(name: string): string {
    const { values, shape } = this.tensor(name, 1);
    return this.graph.constant(values, shape);
  }

  private tensor(name: string, rank: number): Tensor {
    const tensor = this.weights.read(this.names.get(name) ?? name);
    if (tensor.shape.length === rank && tensor.values.length > 0) return tensor;
    throw new InputError(`Its tensor ${name} has the wrong shape.`);
  }

  private count(key: string): number {
    const value = this.config[key];
    if (typeof value === "number" && Number.isInteger(value) && value > 0) return value;
    throw new InputError(`Its config.json gives no whole number for ${key}.`);
  }
}

/** Why no graph can be written for a model of a known family, as far as its config tells. */
export function graphFault(family: Family, config: Config): string | undefined {
  if ((config.position_embedding_type ?? "absolute") !== "absolute" || config.is_decoder === true) {
    return "It has relative positions or is a decoder, and Undertone runs neither.";
  }
  return activationOf(family, config) === undefined ? "Its activation is not GELU or ReLU." : undefined;
}

function activationOf(family: Family, config: Config): string | undefined {
  return ACTIVATIONS.get(config[family.config.activation] ?? "gelu");
}

export function noHeadError(): InputError {
  return new InputError(
    "It has no classification head, so it gives no labels. Train one on it with `undertone train --kind encoder --encoder`.",
  );
}
