import { mix } from "../../../lib/arrays/mix";
import { sequence } from "../../../lib/arrays/random";
import { bloomCode } from "../../../lib/features/bloom";
import { countCollisions } from "../../../lib/features/collisions";
import { DEFAULT_RECIPE, type Recipe } from "../../../lib/features/recipe";
import { corpusOf } from "../models/fitting";

function distinctCodes(features: number, bloomBits: number, bloomHashes: number) {
  return new Set(sequence(features).map(mix).map(bloomCode({ bloomBits, bloomHashes }))).size;
}

test("a code is the set of bits, whatever their order and however often each is hit", () => {
  // Sets of one, two or three of six bits.
  expect(distinctCodes(5000, 6, 3)).toBe(6 + 15 + 20);
});

test("999 bits and 3 hashes collide as often as the birthday bound says", () => {
  const features = 300_000;
  const expected = (features * (features - 1)) / 2 / (999 ** 3 / 6);
  const lost = features - distinctCodes(features, 999, 3);
  // The count is Poisson: four standard deviations either way.
  expect(Math.abs(lost - expected)).toBeLessThan(4 * Math.sqrt(expected));
});

test("a code stays as saved models have it", () => {
  expect([1, -2].map(bloomCode(DEFAULT_RECIPE))).toMatchInlineSnapshot(`
   [
     -372735121,
     68498886,
   ]
  `);
});

test("collisions are counted over a corpus's different features", () => {
  const corpus = corpusOf([
    ["a", "one two two"],
    ["b", "two three"],
  ]);
  const recipe: Recipe = { ...DEFAULT_RECIPE, features: ["words"], featureEncoding: "bloom" };
  expect(countCollisions(corpus, recipe)).toEqual({ features: 3, codes: 3, colliding: 0 });
  expect(countCollisions(corpus, { ...recipe, bloomBits: 1 })).toEqual({ features: 3, codes: 1, colliding: 3 });
});
