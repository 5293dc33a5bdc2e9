import fc from "fast-check";
import { SectionReader } from "../../../lib/arrays/sections";
import { Extractor, fitExtractor } from "../../../lib/features/extractor";
import { featuresOf } from "../../../lib/features/featurize";
import { wordClassOf } from "../../../lib/features/patterns";
import { DEFAULT_RECIPE, type Recipe } from "../../../lib/features/recipe";
import { closeTo, corpusOf } from "../models/fitting";

// Of these twenty words, "i" and "this" are high-frequency, "really" is regular, and any other is a content word.
const corpus = corpusOf([["a", `${"i this ".repeat(7)} really really really love hate film`]]);
const recipe: Recipe = {
  ...DEFAULT_RECIPE,
  features: ["patterns"],
  highFrequency: 200_000,
  contentFrequency: 100_000,
};
const extractor = new Extractor(recipe, new SectionReader(fitExtractor(corpus, recipe)));

function patternsOf(text: string) {
  const { ids, amounts, size } = extractor.extract(featuresOf(text));
  return { ids: [...ids.subarray(0, size)], amounts: [...amounts.subarray(0, size)] };
}

test("with the published bounds no word is regular, and the midpoint parts those within both", () => {
  const classes = [0, 10, 11, 504, 505, 999, 1000].map((frequency) => wordClassOf(frequency, DEFAULT_RECIPE));
  const [content, high] = ["content", "high-frequency"];
  expect(classes).toEqual([content, content, high, high, content, content, high]);
});

test.each(["content", "high-frequency"] as const)("the overlap can go wholly to %s words", (patternOverlap) => {
  for (const frequency of [11, 999]) {
    expect(wordClassOf(frequency, { ...DEFAULT_RECIPE, patternOverlap })).toBe(patternOverlap);
  }
});

test("any content word fills a slot, even one never seen", () => {
  expect(patternsOf("i love this").amounts).toEqual([1]);
  expect(patternsOf("i hate this")).toEqual(patternsOf("i love this"));
  expect(patternsOf("i adore this")).toEqual(patternsOf("i love this"));
  expect(patternsOf("this love i").ids).not.toEqual(patternsOf("i love this").ids);
});

test("a match with regular words inserted counts 0.1", () => {
  const { ids } = patternsOf("i love this");
  expect(patternsOf("i really really love this")).toEqual({ ids, amounts: closeTo([0.1]) });
  expect(patternsOf("really i love this really")).toEqual({ ids, amounts: [1] });
});

test("punctuation and placeholders are high-frequency words, and all hashtags are one", () => {
  expect(patternsOf("@user_1 love !!").ids).toHaveLength(1);
  expect(patternsOf("RT love #one")).toEqual(patternsOf("RT hate #two"));
  expect(patternsOf("RT love #one").ids).toHaveLength(1);
});

test("patterns are the runs of 2-6 high-frequency words and 1-5 slots that start and end with the former", () => {
  const posts = fc.array(fc.constantFrom("i", "this", "love", "film", "really"), { maxLength: 20, size: "max" });
  fc.assert(
    fc.property(posts, (words) => {
      const expected = new Map<string, number>();
      const marks = words.map((word) => ({ i: "I", this: "T", really: "r" })[word as string] ?? "_").join("");
      for (let first = 0; first < marks.length; first++) {
        for (let end = first + 1; end <= marks.length; end++) {
          const run = marks.slice(first, end);
          const pattern = run.replaceAll("r", "");
          const slots = pattern.replace(/[IT]/g, "").length;
          if (!/^[IT].*[IT]$/.test(run) || slots < 1 || slots > 5 || pattern.length - slots > 6) continue;
          expected.set(pattern, (expected.get(pattern) ?? 0) + (pattern === run ? 1 : 0.1));
        }
      }
      expect(patternsOf(words.join(" ")).amounts).toEqual(closeTo([...expected.values()]));
    }),
  );
});

test("a pattern's id stays as saved models have it", () => {
  expect(patternsOf("i love this #tag").ids).toMatchInlineSnapshot(`
   [
     -1950269312,
     -1077297984,
   ]
  `);
});
