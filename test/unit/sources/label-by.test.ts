import fc from "fast-check";
import type { Post } from "../../../lib/post";
import { labelPosts, paperRules, type LabelBy, type LabelRules } from "../../../lib/sources/label-by";
import { parseMarks } from "../../../lib/sources/marks";
import { anyPost } from "../text/any-post";

async function label(texts: string[], by: LabelBy, rules: LabelRules = {}) {
  const blank = { label: "old", createdAt: null, author: null, source: "file", lang: null };
  async function* source() {
    for (const [index, text] of texts.entries()) yield { posts: [{ ...blank, id: String(index), text }] };
  }
  const posts: Post[] = [];
  const leftOut: string[] = [];
  const onUnlabelled = (reason: string) => leftOut.push(reason);
  for await (const batch of labelPosts(source(), by, { ...rules, onUnlabelled })) posts.push(...batch.posts);
  return { posts: posts.map(({ label, text }) => [label, text]), leftOut };
}

describe("labelling by emoticons", () => {
  test("takes the label from glad and sad faces, and takes them all out", async () => {
    const texts = [
      "Home :-))) at >:-) last &lt;3",
      "late again:( 😢",
      "see http://a.example/:D :p :)",
      "hm :) :(",
      "hm :/",
      ":)",
    ];
    expect(await label(texts, "emoticons")).toEqual({
      posts: [
        ["positive", "Home at last"],
        ["negative", "late again"],
        ["positive", "see http://a.example/:D :p"],
      ],
      leftOut: ["mixed-marks", "no-mark", "too-short"],
    });
  });

  test("leaves no mark behind, whatever surrounds it", async () => {
    const property = fc.asyncProperty(anyPost, anyPost, async (before, after) => {
      const { posts } = await label([`${before} :) ${after}`], "emoticons");
      const texts = posts.map(([, text]) => text!);
      expect((await label(texts, "emoticons")).leftOut).toEqual(texts.map(() => "no-mark"));
    });
    await fc.assert(property, { numRuns: 300 });
  });

  test("follows the paper: a class per mark, five dictionary words, equal classes", async () => {
    const texts = [
      "we didn't miss the last train xD",
      "this is a long day :-(",
      "this is a long night :(",
      "qué día tan largo hoy :(",
      "two marks on one long post :) <3",
    ];
    const { posts, leftOut } = await label(texts, "emoticons", paperRules("emoticons"));
    expect(posts.map(([label]) => label)).toEqual(["xD", ":("]);
    expect(leftOut).toEqual(["too-short", "mixed-marks", "surplus"]);
    const reversed = await label(texts.toReversed(), "emoticons", paperRules("emoticons"));
    expect(reversed.posts).toEqual(posts.toReversed());
  });
});

describe("labelling by hashtags", () => {
  test("makes each of the paper's hashtags a class, and keeps other hashtags", async () => {
    expect(await label(["so #Bored#monday #bored", "#happyhour", "a #win #lol"], "hashtags")).toEqual({
      posts: [["bored", "so #monday"]],
      leftOut: ["no-mark", "mixed-marks"],
    });
  });

  test("takes the user's own marks", async () => {
    const marks = parseMarks("#Yay=pos, #fail=negative, #__proto__");
    const { posts } = await label(["a #yay", "b #fail", "c #__proto__", "d #happy"], "hashtags", { marks });
    expect(posts.map(([label]) => label)).toEqual(["positive", "negative", "__proto__"]);
  });
});

test("labelling by lexicon labels every post and keeps its words", async () => {
  expect((await label(["not good", "lovely", "bus at six"], "lexicon")).posts).toEqual([
    ["negative", "not good"],
    ["positive", "lovely"],
    ["neutral", "bus at six"],
  ]);
});

test("a list of marks tells eyes from an equals sign, and refuses a plain word", () => {
  expect(Object.fromEntries(parseMarks("=),=(=sad,👍🏽=ok"))).toEqual({ "=)": "=)", "=(": "sad", "👍": "ok" });
  expect(() => parseMarks("happy=positive")).toThrow(/"happy=positive" is none/);
});
