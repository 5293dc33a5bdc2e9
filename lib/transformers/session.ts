import { createRequire } from "node:module";
import type * as Onnx from "onnxruntime-common";
import { InputError } from "../errors";
import type { Transformer } from "../models/transformer/transformer";
import { noHeadError } from "./encoder-graph";
import { checkGraph } from "./onnx-check";

/** Gives one vector for each row of token ids. The rows are of equal length. */
export type RunBatch = (rows: number[][]) => Promise<Float32Array[]>;

/** The inputs that a text's tokens can fill. With no padding and one segment, the last two are constant. */
const INPUTS = new Map<string, (id: number) => number>([
  ["input_ids", (id) => id],
  ["attention_mask", () => 1],
  ["token_type_ids", () => 0],
]);

/** ONNX Runtime computes on the calling thread, so this belongs in a worker. */
export async function openSession(
  transformer: Omit<Transformer, "tokenizer">,
  runtime: string,
  threads: number,
): Promise<RunBatch> {
  const { output, dimensions } = transformer;
  const onnx = createRequire(__filename)(runtime) as typeof Onnx;
  checkGraph(transformer.graph);
  const session = await onnx.InferenceSession.create(transformer.graph, {
    intraOpNumThreads: threads,
    enableMemPattern: false,
    logSeverityLevel: 4,
    // The format is named so that the bytes cannot pass for another, which was not checked. Idle threads must not spin.
    extra: { session: { load_model_format: "ONNX", intra_op: { allow_spinning: "0" } } },
  });
  const outputName = chooseOutput(session.outputMetadata, output);

  return async (rows) => {
    const inputs = session.inputMetadata.map((input): [string, Onnx.Tensor] => {
      const valueOf = INPUTS.get(input.name);
      if (valueOf === undefined || !input.isTensor)
        throw new InputError(`Its graph has the input ${input.name}, which no text can fill.`);
      const values = rows.flat().map(valueOf);
      const data = input.type === "int32" ? Int32Array.from(values) : BigInt64Array.from(values, BigInt);
      return [input.name, new onnx.Tensor(data, [rows.length, rows[0].length])];
    });
    const { data, type } = (await session.run(Object.fromEntries(inputs), [outputName]))[outputName];
    const size = dimensions * (output === "states" ? rows[0].length : 1);
    if (type !== "float32" || data.length !== rows.length * size) {
      throw new InputError(`Its graph does not give the ${dimensions} 32-bit numbers that its config describes.`);
    }
    return rows.map((_, row) => meanOf((data as Float32Array).subarray(row * size, (row + 1) * size), dimensions));
  };
}

function chooseOutput(outputs: readonly Onnx.InferenceSession.ValueMetadata[], wanted: Transformer["output"]): string {
  const rank = wanted === "logits" ? 2 : 3;
  const fitting = outputs.filter((output) => output.isTensor && [0, rank].includes(output.shape.length));
  const chosen = fitting.find(({ name }) => name === "logits" || name === "last_hidden_state") ?? fitting.at(0);
  if (chosen !== undefined) return chosen.name;
  throw wanted === "logits"
    ? noHeadError()
    : new InputError("Its graph gives no vector for each token, so it is no encoder.");
}

function meanOf(vectors: Float32Array, dimensions: number): Float32Array {
  const sum = new Float32Array(dimensions);
  for (let start = 0; start < vectors.length; start += dimensions) {
    for (let at = 0; at < dimensions; at++) sum[at] += vectors[start + at];
  }
  return sum.map((value) => (value * dimensions) / vectors.length);
}
