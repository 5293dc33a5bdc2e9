import { readFileSync } from "node:fs";
import { Tokenizer } from "@huggingface/tokenizers";
import fc from "fast-check";
import { seededRandom } from "../../../lib/arrays/random";
import { SectionReader, type Sections } from "../../../lib/arrays/sections";
import { InputError } from "../../../lib/errors";
import { COMPACT_PATH } from "../../../lib/model-store/model-files";
import { compact } from "../../../lib/models/compact/compact";
import { plainKernel, type Kernel } from "../../../lib/models/compact/kernel";
import { prepare } from "../../../lib/models/compact/prepare";
import { simdKernel } from "../../../lib/models/compact/simd-kernel";
import { MAX_PIECES, readVocabulary } from "../../../lib/models/compact/vocabulary";
import { DILATIONS, FILTER_SIZE, POOLED_SIZE, readWeights, WIDTH } from "../../../lib/models/compact/weights";
import { decodeModelFile } from "../../../lib/models/file/model-file";
import { quantise } from "../../../scripts/compact/quantise";
import { buildTrie } from "../../../scripts/compact/trie";

const LABELS = ["negative", "neutral", "positive"];
const random = seededRandom(1);
const noise = (length: number, size: number) => Float32Array.from({ length }, () => size * (2 * random() - 1));

// "c" is only part of longer pieces, and "z" of none.
const TEXTS = [
  " ",
  "a",
  "b",
  "é",
  "好",
  "😀",
  " a",
  " ab",
  "ab",
  "ba",
  "aaa",
  "abc",
  " cé",
  "好好",
  "b😀",
  " abababab",
];
const { pieces, sections: trie } = buildTrie(TEXTS.map((text) => ({ text, score: Math.fround(-1 - 9 * random()) })));
const net = {
  table: noise((pieces.length + 1) * WIDTH, 1),
  filters: noise(DILATIONS.length * FILTER_SIZE, 0.2),
  biases: noise(DILATIONS.length * WIDTH, 0.2),
  head: noise(LABELS.length * (POOLED_SIZE + 1), 0.2),
};
const small = { ...trie, ...quantise(net) };
const smallText = fc.stringOf(fc.constantFrom(..."aaabbcé好😀z  "), { maxLength: 90, size: "max" });

function kernelsOf(sections: Sections) {
  const reader = new SectionReader(sections);
  const vocabulary = readVocabulary(reader);
  const weights = readWeights(reader, vocabulary.unknownId + 1, LABELS.length);
  return { simd: simdKernel(vocabulary, weights)!, plain: plainKernel(vocabulary, weights) };
}

function run({ tokenize, ids, pool, pooled }: Kernel, text: string) {
  const count = tokenize(text);
  if (count > 0) pool(count);
  return { ids: [...ids.subarray(0, count)], pooled: count > 0 ? [...pooled] : [] };
}

test.each([
  ["@ann.bsky.social #WorstDayEver https://x.co/A, a@b.org", "@  # worst day ever  http a@b.org"],
  ["İYİ 👍🏽 &lt;3 ＯＫ it’s", "iyi 👍 <3 ok it's"],
  ["a\ud83db\u200bc", "a b c"],
])("%j is spelled %j", (text, spelled) => {
  expect(prepare(text)).toBe(spelled);
});

test("both tokenizers give the ids of Hugging Face's, with a cold cache and a warm one", () => {
  const vocab = [...pieces.map(({ text, score }) => [text.replace(" ", "▁"), score]), ["<unk>", 0]];
  const steps = [{ type: "WhitespaceSplit" }, { type: "Metaspace", replacement: "▁", add_prefix_space: true }];
  const reference = new Tokenizer(
    {
      ...{ added_tokens: [], normalizer: null, post_processor: null, decoder: null },
      pre_tokenizer: { type: "Sequence", pretokenizers: steps },
      model: { type: "Unigram", unk_id: pieces.length, vocab },
    },
    {},
  );
  const { simd, plain } = kernelsOf(small);
  fc.assert(
    fc.property(smallText, (text) => {
      // Word by word, since this reference joins unknown characters across words.
      const ids = text.split(" ").flatMap((word) => (word ? reference.encode(word).ids : []));
      for (const kernel of [simd, simd, plain]) expect(run(kernel, text).ids).toEqual(ids);
    }),
  );
});

test("the integer net gives the chances of the net in floats", () => {
  const scorer = compact.open({ labels: LABELS, parameters: {}, sections: new SectionReader(small) });
  const dot = (weights: Float32Array, at: number, values: number[]) =>
    values.reduce((sum, value, place) => sum + value * weights[at + place], 0);
  const scores = new Float64Array(LABELS.length);
  fc.assert(
    fc.property(smallText, (text) => {
      fc.pre(scorer.score(text, scores));
      let rows = Array.from(scorer.tokenIds!(), (id) => [...net.table.subarray(id * WIDTH, (id + 1) * WIDTH)]);
      for (const [layer, reach] of DILATIONS.entries()) {
        rows = rows.map((row, at, all) => {
          const window = [at - reach, at, at + reach].flatMap((place) => all[place] ?? row.map(() => 0));
          const sumOf = (output: number) => net.biases[output] + dot(net.filters, output * window.length, window);
          return row.map((value, output) => value + Math.max(0, sumOf(layer * WIDTH + output)));
        });
      }
      const columns = rows[0].map((_, at) => rows.map((row) => row[at]));
      const means = columns.map((column) => column.reduce((sum, value) => sum + value) / rows.length);
      const vector = [...columns.map((column) => Math.max(...column)), ...means, 1];
      const logits = LABELS.map((_, label) => dot(net.head, label * vector.length, vector));
      for (const label of [1, 2]) expect(Math.log(scores[label] / scores[0])).toBeCloseTo(logits[label] - logits[0], 1);
    }),
    { numRuns: 20 },
  );
});

describe("the bundled model's kernels", () => {
  const { simd, plain } = kernelsOf(decodeModelFile(readFileSync(COMPACT_PATH)).sections);

  test("agree on any text: empty, with broken surrogates, or with long runs and no space", () => {
    const part = fc.oneof(
      fc.string16bits(),
      fc.fullUnicodeString(),
      fc.lorem(),
      fc.constantFrom("\ud83d", "\0", "ﷺ", " "),
    );
    const text = fc
      .tuple(fc.array(part), fc.constantFrom(1, 1, 1, 3, 3000))
      .map(([parts, times]) => parts.join("").repeat(times));
    fc.assert(
      fc.property(text, fc.boolean(), (given, isPrepared) => {
        const read = isPrepared ? prepare(given) : given;
        expect(run(simd, read)).toEqual(run(plain, read));
      }),
      {
        numRuns: 60,
        examples: [
          ["", true],
          ["a".repeat(100_000), false],
          ["😀".repeat(5000), false],
        ],
      },
    );
  });

  test("read only the start of a long text", () => {
    expect(run(simd, "good ".repeat(100_000)).ids).toHaveLength(MAX_PIECES);
  });

  test("answer the same after more words than the cache holds", () => {
    const before = run(simd, "the cache forgets these words");
    for (let word = 0; word < 200_000; word++) simd.tokenize(word.toString(36));
    expect(run(simd, "the cache forgets these words")).toEqual(before);
  });
});

test("a model with changed numbers is refused, or both kernels stay inside it and agree", () => {
  const change = fc.tuple(fc.constantFrom(...Object.keys(small)), fc.nat(), fc.oneof(fc.integer(), fc.nat(2 ** 18)));
  let opened = 0;
  fc.assert(
    fc.property(fc.array(change, { minLength: 1 }), smallText, (changes, text) => {
      const sections = Object.fromEntries(Object.entries(small).map(([name, section]) => [name, section.slice()]));
      for (const [name, at, value] of changes) sections[name][at % sections[name].length] = value;
      let kernels;
      try {
        kernels = kernelsOf(sections);
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      opened++;
      const result = run(kernels.simd, text);
      expect(result).toEqual(run(kernels.plain, text));
      expect(Math.max(...result.ids)).toBeLessThanOrEqual(pieces.length);
    }),
  );
  expect(opened).toBeGreaterThan(0);
});

test.each(Object.keys(small))("a model whose section %s is short is refused", (name) => {
  expect(() => kernelsOf({ ...small, [name]: small[name].slice(0, small[name].length / 2) })).toThrow(/damaged/);
});
