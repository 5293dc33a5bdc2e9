import { Reader } from "protobufjs/minimal";
import { InputError } from "../errors";
import { printableLabel } from "../format/printable";

type Message = "model" | "function" | "graph" | "node" | "attribute" | "sparse" | "tensor" | "training";

/** Every way from a model to a node or a tensor in onnx.proto, by field number. */
const NESTED: Record<Message, Record<number, Message | undefined>> = {
  model: { 7: "graph", 20: "training", 25: "function" },
  training: { 1: "graph", 2: "graph" },
  function: { 7: "node", 11: "attribute" },
  graph: { 1: "node", 5: "tensor", 15: "sparse" },
  node: { 5: "attribute" },
  attribute: { 5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse" },
  sparse: { 1: "tensor", 2: "tensor" },
  tensor: {},
};
const TENSOR = { externalData: 13, dataLocation: 14 };
const NODE = { operator: 4, domain: 7 };
const WIRE = { varint: 0, fixed64: 1, delimited: 2, fixed32: 5 };
const MAX_DEPTH = 32;
const DOMAINS = ["", "ai.onnx", "com.microsoft"];
/** A loop may never end, and the others name a file or carry compiled code. */
const REFUSED_OPERATORS = ["Loop", "EPContext", "Snpe"];

/** Refuses a graph that could make ONNX Runtime do more than compute: above all, read weights from another file. */
export function checkGraph(graph: Uint8Array): void {
  try {
    checkMessage("model", graph, 0);
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError("Its ONNX graph is damaged: it was cut short or changed.");
  }
}

function checkMessage(message: Message, bytes: Uint8Array, depth: number): void {
  if (depth > MAX_DEPTH) throw new InputError("Its ONNX graph is nested too deeply.");
  const reader = Reader.create(bytes);
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    const field = tag >>> 3;
    const value = readValue(reader, tag & 7);
    if (message === "tensor") checkTensorField(field, value);
    if (typeof value === "number") continue;
    if (message === "node") checkNodeField(field, value);
    const nested = NESTED[message][field];
    if (nested !== undefined) checkMessage(nested, value, depth + 1);
  }
}

function readValue(reader: Reader, wireType: number): number | Uint8Array {
  if (wireType === WIRE.delimited) return reader.bytes();
  if (wireType === WIRE.varint) return Number(reader.int64());
  if (wireType === WIRE.fixed32) return reader.float();
  if (wireType === WIRE.fixed64) return reader.double();
  throw new Error("not ONNX");
}

function checkTensorField(field: number, value: number | Uint8Array): void {
  if (field !== TENSOR.externalData && (field !== TENSOR.dataLocation || value === 0)) return;
  throw new InputError(
    "Its ONNX graph keeps weights in another file, which Undertone never reads. Export it as one file.",
  );
}

function checkNodeField(field: number, value: Uint8Array): void {
  if (field !== NODE.operator && field !== NODE.domain) return;
  const name = new TextDecoder().decode(value);
  if (field === NODE.operator ? !REFUSED_OPERATORS.includes(name) : DOMAINS.includes(name)) return;
  throw new InputError(`Its ONNX graph uses ${printableLabel(name)}, which Undertone does not run.`);
}
