import { DATA_TYPE, type GraphBuilder } from "./onnx-writer";
import type { Tensor } from "./safetensors";

/** The two uses of a weight matrix, in one precision. A matrix has a row for each token or output, as in PyTorch. */
export interface MatrixLayers {
  lookUp(ids: string, table: Tensor): string;
  /** Gives a function that multiplies `input` by a matrix, so that several products share the work on their input. */
  multiplier(input: string): (matrix: Tensor) => string;
}

export function floatLayers(graph: GraphBuilder): MatrixLayers {
  return {
    lookUp: (ids, { values, shape }) => graph.node("Gather", [graph.constant(values, shape), ids]),
    multiplier:
      (input) =>
      ({ values, shape }) => {
        const transposed = transpose(values, new Float32Array(values.length), shape);
        return graph.node("MatMul", [input, graph.constant(transposed, shape.toReversed())]);
      },
  };
}

const MAX_BYTE = 127;
/** With AVX2 alone, two products of a byte and a weight are summed in 16 bits. Up to here they fit, so all CPUs agree. */
const MAX_WEIGHT = 64;
const ZERO_POINT = 128;

/** Eight-bit weights with a scale for each row. Each token's input has its own scale too, so posts cannot affect each other. */
export function quantizedLayers(graph: GraphBuilder): MatrixLayers {
  const scalar = (value: number): string => graph.constant(Float32Array.of(value), []);
  const step = scalar(1 / MAX_BYTE);
  const tiny = scalar(1e-12);
  const zeroPoint = graph.constant(Uint8Array.of(ZERO_POINT), []);
  const lastAxis = { axes: [-1] };
  return {
    lookUp(ids, table) {
      const { bytes, scales } = quantizeRows(table, MAX_BYTE);
      const rows = graph.node("Gather", [graph.constant(bytes, table.shape), ids]);
      const rowScales = graph.node("Gather", [graph.constant(scales, [scales.length, 1]), ids]);
      return graph.node("Mul", [graph.node("Cast", [rows], { to: DATA_TYPE.Float32Array }), rowScales]);
    },
    multiplier(input) {
      const largest = graph.node("Max", [graph.node("ReduceMax", [graph.node("Abs", [input])], lastAxis), tiny]);
      const unit = graph.node("Mul", [input, graph.node("Reciprocal", [largest])]);
      const quantized = graph.node("QuantizeLinear", [unit, step, zeroPoint]);
      return (matrix) => {
        const { bytes, scales } = quantizeRows(matrix, MAX_WEIGHT);
        const transposed = transpose(bytes, new Int8Array(bytes.length), matrix.shape);
        const weights = graph.constant(transposed, matrix.shape.toReversed());
        const inputs = [quantized, weights, step, graph.constant(scales, [scales.length]), zeroPoint];
        return graph.node("Mul", [graph.node("com.microsoft:MatMulIntegerToFloat", inputs), largest]);
      };
    },
  };
}

/** Each value is close to its byte times its row's scale. */
function quantizeRows({ values, shape }: Tensor, limit: number): { bytes: Int8Array; scales: Float32Array } {
  const [rowCount, width] = shape;
  const bytes = new Int8Array(values.length);
  const scales = new Float32Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    const start = row * width;
    let largest = 0;
    for (let at = start; at < start + width; at++) largest = Math.max(largest, Math.abs(values[at]));
    const scale = (scales[row] = largest / limit || 1);
    for (let at = start; at < start + width; at++) bytes[at] = Math.floor(values[at] / scale + 0.5);
  }
  return { bytes, scales };
}

function transpose<Values extends Float32Array | Int8Array>(
  from: Values,
  to: Values,
  [rowCount, width]: number[],
): Values {
  for (let row = 0; row < rowCount; row++) {
    for (let column = 0; column < width; column++) to[column * rowCount + row] = from[row * width + column];
  }
  return to;
}
