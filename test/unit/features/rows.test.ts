import fc from "fast-check";
import { seededRandom } from "../../../lib/arrays/random";
import { assignColumns, countColumns } from "../../../lib/features/assign-columns";
import { featuresOf } from "../../../lib/features/featurize";
import { DEFAULT_RECIPE } from "../../../lib/features/recipe";
import { matrixRows, recomputedRows } from "../../../lib/features/rows";
import { hashesAt, kindsAt, tokensAt, TokenStoreBuilder } from "../../../lib/features/token-store";
import { vectorizeCorpus } from "../../../lib/features/vectorizer";
import { mix } from "../../../lib/arrays/mix";
import { corpusOf, madeUpPosts } from "../../support/corpora";
import { anyPost } from "../text/any-post";

function expectStored(halves: ReturnType<typeof featuresOf>[][]) {
  const [builder, other] = [new TokenStoreBuilder(), new TokenStoreBuilder()];
  for (const features of halves[0]) builder.add(features);
  for (const features of halves[1]) other.add(features);
  builder.append(other.finish());
  const store = builder.finish();
  const posts = halves.flat();
  expect(
    posts.map((_, post) => [tokensAt(store, post), hashesAt(store, post).join(), kindsAt(store, post).join()]),
  ).toEqual(posts.map(({ tokens, hashes, kinds }) => [tokens.toWellFormed(), hashes.join(), kinds.join()]));
}

test("a store gives back any post's tokens, whichever builder took it", () => {
  const posts = fc.array(anyPost.map(featuresOf), { maxLength: 8 });
  fc.assert(fc.property(fc.tuple(posts, posts), expectStored));
});

test("a store keeps apart tokens that share a hash, and numbers that need two codes", () => {
  const colliding = ["ab", "ba", "abc"].map((word) => ({ ...featuresOf(word), hashes: Int32Array.of(7) }));
  const letters = (number: number) => number.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[Number(digit)]);
  const many = featuresOf(Array.from({ length: 70_000 }, (_, at) => letters(at)).join(" "));
  expectStored([colliding, [many, ...colliding]]);
});

test("columns that are counted in passes are those counted at once", () => {
  const random = seededRandom(1);
  const ids = Int32Array.from({ length: 600_000 }, () => mix(Math.floor(1 / random() ** 4) % 99_991));
  const rows = { rowCount: 600, idsAt: (row: number) => ({ ids: ids.subarray(1000 * row), size: 1000 }) };
  const expected = assignColumns(ids.slice(), 2, 9000);
  for (const atOnce of [50_000, 1e9]) expect(countColumns(rows, { least: 2, most: 9000, atOnce })).toEqual(expected);
});

test.each([
  {},
  { weighting: "tfidf", normalize: true, features: ["words", "chars", "surface"], minCount: 2 },
  { featureEncoding: "hashing", buckets: 64, weighting: "count" },
] as const)("rows that are vectorized at each reading are those of the matrix, with %j", (changes) => {
  const corpus = corpusOf([...madeUpPosts({ negative: 100, positive: 100 }), { text: "unheard", label: "positive" }]);
  const recipe = { ...DEFAULT_RECIPE, ...changes };
  const plain = ({ read, ...rest }: ReturnType<typeof matrixRows>) => ({
    ...rest,
    rows: Array.from({ length: rest.rowCount }, (_, row) => {
      const { columns, values, start, end } = read(row);
      return [columns.slice(start, end).join(), values?.slice(start, end).join()];
    }),
  });
  expect(plain(recomputedRows(corpus, recipe, 2000))).toEqual(plain(matrixRows(vectorizeCorpus(corpus, recipe))));
});
