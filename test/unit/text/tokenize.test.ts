import fc from "fast-check";
import { foldAccents } from "../../../lib/text/accents";
import { STOP_WORD_LANGUAGES, stopWords } from "../../../lib/text/stop-words";
import { removeTokens, tokenize } from "../../../lib/text/tokenize";
import { TokenKind } from "../../../lib/text/tokens";
import { anyPost } from "./any-post";
import { plainTokenize } from "./plain-tokenizer";

describe("tokenize", () => {
  test.each([
    ["nothing in an empty text", " \t\n", ""],
    ["entities, also escaped twice", "fish &amp;amp; chips &lt;3 &#128514; &quot;", 'fish & chips <3 😂 "'],
    ["an ampersand that starts no entity", "R&D this&notthat", "r & d this & notthat"],
    ["literal escapes", "yes\\u002c it\\u2019s \\ud83d\\ude02", "yes , it's 😂"],
    ["styled and composed letters", "𝐁𝐨𝐥𝐝 ＷＩＤＥ cafe\u0301 so\u00adft Brand™", "bold wide café soft brand"],
    ["links", "see https://a.example/x?y=1&z=2, www.example.org or t.co/Ab1.", "see <url> , <url> or <url> ."],
    ["a bare host, but no missing space", "example.com is fine.really", "<url> is fine . really"],
    ["a face straight after a link", "http://t.co/x:)", "<url> :)"],
    ["mentions", "@user_1's @a.bsky.social @b@example.town u/user_2 @ 5", "<user> ' s <user> <user> <user> @ 5"],
    ["retweets", "RT @user_1: art rt @user_2 RTX rt now", "<rt> <user> : art <rt> <user> rtx rt now"],
    ["hashtags", "#Happy#fun #1 #2020vision #año #日本", "#happy #fun # 1 #2020vision #año #日本"],
    ["long runs of letters, but not of digits", "SoOoOooo good 1000000", "sooo good 1000000"],
    ["contractions", "Don’t 'quote' y'all dogs'", "don't ' quote ' y'all dogs '"],
    ["numbers", "3.14, 1,000 at 10:30. 2day", "3.14 , 1,000 at 10:30 . 2day"],
    ["punctuation runs", "what?!?!? no!!!!! well… ok..", "what ?! no !!! well ... ok .."],
    ["emoticons", "hi:-) :((((( ;P xD </3 (: ^_^ o_O >:( ::)", "hi :-) :((( ;p xd </3 (: ^_^ o_o >:( : :)"],
    ["what only looks like an emoticon", "note:Paris (a): x<30 xdr", "note : paris ( a ) : x < 30 xdr"],
    ["emoji, one by one", "wow😂😂👍🏽", "wow 😂 😂 👍🏽"],
    ["joined emoji, flags and keycaps", "👩🏽‍🚀👨‍👩‍👧🇵🇪🇯🇵1️⃣", "👩🏽‍🚀 👨‍👩‍👧 🇵🇪 🇯🇵 1\u20e3"],
    ["a flag made of tags", "🏴󠁧󠁢󠁷󠁬󠁳󠁿!", "🏴󠁧󠁢󠁷󠁬󠁳󠁿 !"],
    ["a heart the same with and without its selector", "❤\ufe0f ❤", "❤ ❤"],
    ["other scripts", "Привет ΟΔΟΣ οδος नमस्ते مرحبا 안녕 İyi", "привет οδοσ οδοσ नमस्ते مرحبا 안녕 iyi"],
    ["scripts without spaces", "好きですok ดีมาก", "好 き で す ok ดี ม า ก"],
    ["broken text as a gap", "a\ud83db\0c\ufffdd\\ude02", "a b c d"],
    ["a typed placeholder as ordinary text", "<url>", "< url >"],
  ])("reads %s", (_, text, tokens) => {
    expect(tokenize(text).tokens).toBe(tokens);
  });

  test("gives each token its kind", () => {
    const { kinds } = tokenize("word Word WORD 42 ! :) 😂 #tag http://a.example @user_1 RT");
    expect([...kinds]).toEqual(Object.values(TokenKind));
  });

  test("agrees with its plain twin", () => {
    const property = fc.property(anyPost, (text) => {
      const { tokens, kinds } = tokenize(text);
      expect({ tokens, kinds: [...kinds] }).toEqual(plainTokenize(text));
    });
    fc.assert(property, { numRuns: 3000 });
  });

  test("gives one kind for each token, and tokens that survive UTF-8", () => {
    const property = fc.property(anyPost, (text) => {
      const { tokens, kinds } = tokenize(text);
      expect(tokens).not.toMatch(/^ | $| {2}|[^\S ]/);
      expect(tokens.match(/[^ ]+/g) ?? []).toHaveLength(kinds.length);
      expect(Buffer.from(tokens).toString()).toBe(tokens);
    });
    fc.assert(property, { numRuns: 3000 });
  });

  test("leaves earlier results as they were", () => {
    const first = tokenize("Keep THIS :)");
    for (let post = 0; post < 5000; post++) tokenize("1 2 3 4 5 6 7");
    expect([...first.kinds]).toEqual([TokenKind.capitalised, TokenKind.shouted, TokenKind.emoticon]);
  });

  // Quadratic work on any of these would take hours.
  test.each([
    ["a", 1],
    ["@a ", 333_333],
    ["a.", 1_000_000],
    ["a-", 1_000_000],
    ["#", 1],
    ["&amp;", 1],
    ["-_", 500_000],
    ["\u0301\u0316", 0],
    ["\uff9e\u0334", 0],
    ["😂", 500_000],
  ])("gets through a megabyte of %j", (piece, count) => {
    expect(tokenize(piece.repeat(1e6 / piece.length)).kinds).toHaveLength(count);
  });
});

test("removeTokens keeps the rest as it was written", () => {
  expect(removeTokens("Fine:-)Thanks, @User_1", (_, kind) => kind === TokenKind.emoticon)).toBe("Fine Thanks, @User_1");
});

test("foldAccents takes accents off, and leaves the vowel signs of other scripts", () => {
  expect(foldAccents("perú ñandú łódź straße नमस्ते 안녕 が 👍🏽")).toBe("peru nandu lodz strasse नमस्ते 안녕 が 👍🏽");
});

describe("stopWords", () => {
  test("knows a language by its name and by its code", () => {
    expect(stopWords("English").has("the")).toBe(true);
    expect(stopWords("es").has("también")).toBe(true);
    expect(stopWords("es").has("the")).toBe(false);
  });

  test.each(STOP_WORD_LANGUAGES)("lists whole tokens for %s", (language) => {
    const words = [...stopWords(language)];
    expect(words.length).toBeGreaterThan(10);
    expect(words.map((word) => tokenize(word).tokens)).toEqual(words);
  });

  test("names the choices for an unknown language", () => {
    expect(() => stopWords("klingon")).toThrow(/no stop words for "klingon".*spanish/);
  });
});
