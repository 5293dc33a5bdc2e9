import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { compress as snappy } from "snappyjs";
import { decompressBatch, type Compression } from "../../../lib/kafka/compression";
import { describeWith, findTool } from "../../support/needs";

const piped =
  (tool: string, ...flags: string[]) =>
  (input: Buffer) =>
    execFileSync(tool, ["-cq", ...flags], { input });

/** Snappy as the Java client frames it, in blocks of 32 KB. */
function xerial(input: Buffer) {
  const parts: Buffer[] = [Buffer.from("82534e41505059000000000100000001", "hex")];
  for (let at = 0; at < input.length; at += 32_768) {
    const block = snappy(input.subarray(at, at + 32_768));
    parts.push(Buffer.from(block.length.toString(16).padStart(8, "0"), "hex"), block);
  }
  return Buffer.concat(parts);
}

const WRITERS: [Compression, string, (input: Buffer) => Buffer][] = [
  ["gzip", "", gzipSync],
  ["snappy", "raw", (input) => snappy(input)],
  ["snappy", "in xerial framing", xerial],
  ["lz4", "in independent blocks", piped("lz4", "-B4", "--no-frame-crc")],
  ["lz4", "in linked blocks with checksums", piped("lz4", "-B4", "-BD", "-BX", "-9")],
  ["lz4", "in two frames", (input) => Buffer.concat([input.subarray(0, 9), input.subarray(9)].map(piped("lz4")))],
  ["zstd", "as a stream", piped("zstd")],
  ["zstd", "with a long window and no checksum", piped("zstd", "--long=27", "--no-check")],
  ["zstd", "with its size", (input) => piped("zstd", "-9", `--stream-size=${input.length}`)(input)],
];

/** Runs of repeated and of random bytes, which together span several blocks. */
const contents = fc
  .array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 400, size: "max" }), fc.oneof(fc.constant(1), fc.nat(400))))
  .map((runs) =>
    Buffer.concat([Buffer.of(0), ...runs.map(([bytes, times]) => Buffer.alloc(bytes.length * times, bytes))]),
  );

describeWith({ lz4: findTool("lz4"), zstd: findTool("zstd") }, "record batches", () => {
  describe.each(WRITERS)("%s %s", (name, _framing, write) => {
    test("gives back what was compressed", async () => {
      const property = fc.asyncProperty(contents, async (content) => {
        expect((await decompressBatch(name, write(content))).equals(content)).toBe(true);
      });
      await fc.assert(property, { numRuns: 8 });
    });

    test("follows matches that reach back over several blocks", async () => {
      const noise = createHash("shake256", { outputLength: 300_000 }).digest();
      const content = Buffer.concat([noise, Buffer.alloc(300_000), noise]);
      expect((await decompressBatch(name, write(content))).equals(content)).toBe(true);
    });

    test("expands up to the limit and no further", async () => {
      const compressed = write(Buffer.alloc(300_000, "ab"));
      expect((await decompressBatch(name, compressed, 300_000)).length).toBe(300_000);
      await expect(decompressBatch(name, compressed, 299_999)).rejects.toThrow("expands to more than 299999 bytes");
    });

    test("refuses a batch that is cut short", async () => {
      const compressed = write(Buffer.from(Array.from({ length: 900 }, (_, number) => number ** 3).join()));
      const cut = compressed.subarray(0, compressed.length - 20);
      await expect(decompressBatch(name, cut)).rejects.toThrow(`a ${name} record batch cannot be read`);
    });
  });
});

test("an LZ4 match that reaches before the start is refused", async () => {
  const frame = Buffer.from("04224d18604082" + "06000000" + "106102001062" + "00000000", "hex");
  await expect(decompressBatch("lz4", frame)).rejects.toThrow("outside the data");
});
