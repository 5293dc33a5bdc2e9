import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startEmbedder } from "../../../lib/transformers/embedder";
import { ModelFolder } from "../../../lib/transformers/model-folder";
import { readTransformerFrom } from "../../../lib/transformers/read-transformer";
import { openTokenizer } from "../../../lib/transformers/token-ids";
import { scratchFolder } from "../../support/cli";
import { copyOf, describeWithRuntime, fixture, golden, largestDifference } from "../../support/transformers";

const FAMILIES = Object.entries(golden("tiny"));
const read = (folder: string, quantize = false) =>
  readTransformerFrom(new ModelFolder(folder), { output: "logits", quantize });

test.each(FAMILIES)("a %s tokenizer gives Python's ids, and cuts a long text as Python does", (family, rows) => {
  const idsOf = openTokenizer(read(fixture(family)));
  expect(rows.map(({ text }) => idsOf(text))).toEqual(rows.map(({ ids }) => ids));
});

describeWithRuntime("small models with random weights", () => {
  const scratch = scratchFolder();

  async function worstError(folder: string, family: string, quantize = false) {
    const rows = golden("tiny")[family];
    const embedder = await startEmbedder(read(folder, quantize));
    const vectors = await embedder.embed(rows.map(({ text }) => text));
    await embedder.close();
    return Math.max(...rows.map(({ vector }, at) => largestDifference(vectors[at], vector)));
  }

  test.each(FAMILIES)("%s gives Python's logits", async (family) => {
    expect(await worstError(fixture(family), family)).toBeLessThan(1e-4);
  });

  test("in 8 bits, the logits are close", async () => {
    const error = await worstError(fixture("bert"), "bert", true);
    expect(error).toBeGreaterThan(1e-4);
    expect(error).toBeLessThan(0.1);
  });

  test("an ONNX file is run as it is, whatever its family", async () => {
    const folder = copyOf("bert", scratch, { model_type: "other" });
    rmSync(join(folder, "model.safetensors"));
    writeFileSync(join(folder, "model.onnx"), read(fixture("bert")).graph);
    expect(await worstError(folder, "bert")).toBeLessThan(1e-4);
  });

  test("a text's vector does not depend on its batch, and a cancelled batch leaves the embedder working", async () => {
    const embedder = await startEmbedder(read(fixture("bert"), true));
    const texts = Array.from({ length: 300 }, (_, at) => `${"so good ".repeat(at % 7)}${at}`);
    const together = await embedder.embed(texts);
    const cancelling = new AbortController();
    const cancelled = embedder.embed(texts, cancelling.signal);
    cancelling.abort(new Error("stopping"));
    await expect(cancelled).rejects.toThrow("stopping");
    for (let at = 0; at < texts.length; at += 23)
      expect([...(await embedder.embed([texts[at]]))[0]]).toEqual([...together[at]]);
    await embedder.close();
    await expect(embedder.embed(texts)).rejects.toThrow(/has ended/);
  });
});
