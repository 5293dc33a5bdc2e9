import { startEmbedder } from "../../lib/transformers/embedder";
import { fetchFromHub } from "../../lib/model-store/hub";
import { BASE } from "../../lib/model-store/multilingual";
import { readTransformerFrom } from "../../lib/transformers/read-transformer";
import { openTokenizer } from "../../lib/transformers/token-ids";
import { golden, largestDifference } from "../support/transformers";

// These download 2.5 GB once, which is why they have a make target of their own.
const real = golden("real");
const MODELS = Object.entries({ ...real, "Xenova/all-MiniLM-L6-v2": real["sentence-transformers/all-MiniLM-L6-v2"] });

test.each(MODELS)(
  "%s gives Python's token ids and outputs",
  async (name, rows) => {
    const folder = await fetchFromHub(BASE.startsWith(name) ? BASE : name);
    const transformer = readTransformerFrom(folder, {
      output: name.includes("sst-2") ? "logits" : "states",
      quantize: false,
    });
    const idsOf = openTokenizer(transformer);
    expect(rows.map(({ text }) => idsOf(text))).toEqual(rows.map(({ ids }) => ids));
    const embedder = await startEmbedder(transformer);
    const vectors = await embedder.embed(rows.map(({ text }) => text));
    await embedder.close();
    expect(Math.max(...rows.map(({ vector }, at) => largestDifference(vectors[at], vector)))).toBeLessThan(1e-3);
  },
  900_000,
);
