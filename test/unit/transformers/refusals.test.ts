import { readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { InputError } from "../../../lib/errors";
import { readModel, readModelBytes } from "../../../lib/model-store/model-files";
import { checkGraph } from "../../../lib/transformers/onnx-check";
import { encodeMessage } from "../../../lib/transformers/onnx-writer";
import { withSafetensors } from "../../../lib/transformers/safetensors";
import { scratchFolder } from "../../support/cli";
import { copyOf, describeWithRuntime, fixture } from "../../support/transformers";

const scratch = scratchFolder();
const WEIGHTS = "model.safetensors";

test.each([
  [{ model_type: "gpt2" }, /type gpt2.*Export it to ONNX/],
  [{ position_embedding_type: "relative_key" }, /relative positions/],
  [{ hidden_act: "swish" }, /activation/],
  [{ num_hidden_layers: 3 }, /lack encoder\.layer\.2/],
  [{ num_attention_heads: "two" }, /num_attention_heads/],
  [{ problem_type: "multi_label_classification" }, /exactly one label/],
  [{ id2label: { 0: "a", 1: "b" } }, /names 2 labels, but its weights are for 3/],
  [{ id2label: { 0: "a", 2: "b", 3: "c" } }, /numbered from 0/],
])("a config with %j is refused with its cause", async (changes, cause) => {
  await expect(readModelBytes(copyOf("bert", scratch, changes))).rejects.toThrow(cause);
});

test.each<[string, (path: (name: string) => string) => void, RegExp]>([
  ["weights that were cut short", (path) => truncateSync(path(WEIGHTS), 9000), /cut short/],
  ["a Git LFS pointer", (path) => writeFileSync(path(WEIGHTS), "version https://git-lfs"), /Git LFS/],
  ["only a pickle", (path) => renameSync(path(WEIGHTS), path("pytorch_model.bin")), /can run code/],
  ["no tokenizer", (path) => rmSync(path("vocab.txt")), /no tokenizer\.json/],
  ["a config that is not JSON", (path) => writeFileSync(path("config.json"), "{"), /config\.json is not JSON/],
  ["no config", (path) => rmSync(path("config.json")), /no config\.json/],
])("a folder with %s is refused by name", async (_, spoil, cause) => {
  const folder = copyOf("bert", scratch);
  spoil((name) => join(folder, name));
  const error = await readModelBytes(folder).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
  expect(error.message).toContain(folder);
});

test("a safetensors file with any byte of its header changed is read, or refused as bad input", () => {
  const file = readFileSync(fixture("bert", WEIGHTS));
  const path = join(scratch, "changed.safetensors");
  fc.assert(
    fc.property(fc.nat(8 + file.readUInt32LE(0)), fc.constantFrom(...Buffer.from('09-.,"[}e\0')), (at, byte) => {
      writeFileSync(path, Buffer.from(file).fill(byte, at, at + 1));
      try {
        for (const { shape, values } of withSafetensors(path, ({ names, read }) => names.map(read))) {
          if (values.length !== shape.reduce((product, size) => product * size, 1)) throw new Error("wrong length");
        }
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

describe("an ONNX graph", () => {
  type Fields = Parameters<typeof encodeMessage>[0];
  const within = (path: number[], inner: Fields) =>
    encodeMessage(path.reduceRight<Fields>((fields, field) => [[field, fields]], inner));

  test.each([
    ["an initializer", [7, 5]],
    ["a sparse initializer", [7, 15, 1]],
    ["a constant node", [7, 1, 5, 5]],
    ["a branch's initializer", [7, 1, 5, 6, 5]],
    ["a function's constant", [25, 7, 5, 5]],
    ["a function's default attribute", [25, 11, 10]],
  ])("cannot name another file in %s", (_, path) => {
    expect(() =>
      checkGraph(
        within(path, [
          [8, "weights"],
          [14, 0],
        ]),
      ),
    ).not.toThrow();
    expect(() => checkGraph(within(path, [[14, 1]]))).toThrow(/another file/);
    expect(() =>
      checkGraph(
        within(path, [
          [
            13,
            [
              [1, "location"],
              [2, "weights.bin"],
            ],
          ],
        ]),
      ),
    ).toThrow(/another file/);
  });

  test("cannot use a loop, compiled code or a custom operator", () => {
    for (const node of [
      [4, "Loop"],
      [4, "EPContext"],
      [7, "ai.onnx.contrib"],
    ] as Fields) {
      expect(() => checkGraph(within([7, 1], [node]))).toThrow(/does not run/);
    }
  });

  test("of any bytes passes, or is refused as bad input", () => {
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => {
        try {
          checkGraph(within([7], [[1, bytes]]));
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
    );
  });
});

describeWithRuntime("a model that reads well", () => {
  test("but whose sizes do not fit together is refused when it is opened", async () => {
    const error = await readModel(copyOf("bert", scratch, { num_attention_heads: 5 })).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/cannot run/);
  });
});
