import { Writer } from "protobufjs/minimal";

// The part of onnx.proto that a graph needs, as `field number: name`:
//   Model      1: ir_version  7: graph  8: opset_import { 1: domain  2: version }
//   Graph      1: node  2: name  5: initializer  11: input  12: output
//   Node       1: input  2: output  4: op_type  5: attribute  7: domain
//   Attribute  1: name  2: f  3: i  8: ints  20: type
//   Tensor     1: dims  2: data_type  8: name  9: raw_data
//   ValueInfo  1: name  2: type { 1: tensor_type { 1: elem_type  2: shape { 1: dim { 1: dim_value  2: dim_param } } } }

const IR_VERSION = 8;
const OPSETS = { "": 17, "com.microsoft": 1 };
const ATTRIBUTE_TYPE = { float: 1, int: 2, ints: 7 };
export const DATA_TYPE = { Float32Array: 1, Uint8Array: 2, Int8Array: 3, BigInt64Array: 7 };

type Values = Float32Array | Uint8Array | Int8Array | BigInt64Array;
type Attributes = Record<string, number | number[] | { float: number }>;
/** A number is a varint, and a list of fields a nested message. */
type Field = [number: number, value: number | string | Uint8Array | { float: number } | Field[]];

/** Builds an ONNX model. Each method gives the name of the value that it adds. */
export class GraphBuilder {
  private readonly fields: Field[] = [[2, "undertone"]];

  input(name: string, type: number, shape: (string | number)[]): string {
    this.fields.push([11, valueInfo(name, type, shape)]);
    return name;
  }

  constant(values: Values, shape: number[]): string {
    const name = `c${this.fields.length}`;
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    const dims = shape.map((size): Field => [1, size]);
    this.fields.push([5, [...dims, [2, DATA_TYPE[values[Symbol.toStringTag]]], [8, name], [9, bytes]]]);
    return name;
  }

  /** `operator` is a standard one, or `com.microsoft:Name` for one of ONNX Runtime's own. */
  node(operator: string, inputs: string[], attributes: Attributes = {}, output = `v${this.fields.length}`): string {
    const [type, domain = ""] = operator.split(":").reverse();
    const inputFields = inputs.map((name): Field => [1, name]);
    const attributeFields = Object.entries(attributes).map(([name, value]): Field => [5, attribute(name, value)]);
    this.fields.push([1, [...inputFields, [2, output], [4, type], ...attributeFields, [7, domain]]]);
    return output;
  }

  /** Makes `value` the graph's one output, under `name`, and encodes the model. */
  finish(value: string, name: string, shape: (string | number)[]): Uint8Array {
    this.node("Identity", [value], {}, name);
    this.fields.push([12, valueInfo(name, DATA_TYPE.Float32Array, shape)]);
    const opsets = Object.entries(OPSETS).map(([domain, version]): Field => [
      8,
      [
        [1, domain],
        [2, version],
      ],
    ]);
    return encodeMessage([[1, IR_VERSION], [7, this.fields], ...opsets]);
  }
}

export function encodeMessage(fields: Field[]): Uint8Array {
  return write(Writer.create(), fields).finish();
}

function write(writer: Writer, fields: Field[]): Writer {
  for (const [number, value] of fields) {
    const tag = (wireType: number): Writer => writer.uint32((number << 3) | wireType);
    if (typeof value === "number") tag(0).int64(value);
    else if (typeof value === "string") tag(2).string(value);
    else if (Array.isArray(value)) write(tag(2).fork(), value).ldelim();
    else if ("float" in value) tag(5).float(value.float);
    else tag(2).bytes(value);
  }
  return writer;
}

function attribute(name: string, value: Attributes[string]): Field[] {
  const named = (type: number, ...values: Field[]): Field[] => [[1, name], ...values, [20, type]];
  if (typeof value === "number") return named(ATTRIBUTE_TYPE.int, [3, value]);
  if (Array.isArray(value)) return named(ATTRIBUTE_TYPE.ints, ...value.map((item): Field => [8, item]));
  return named(ATTRIBUTE_TYPE.float, [2, value]);
}

function valueInfo(name: string, type: number, shape: (string | number)[]): Field[] {
  const dims = shape.map((size): Field => [1, [[typeof size === "number" ? 1 : 2, size]]]);
  const tensorType: Field[] = [
    [1, type],
    [2, dims],
  ];
  return [
    [1, name],
    [2, [[1, tensorType]]],
  ];
}
