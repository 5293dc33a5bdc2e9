import fc from "fast-check";
import { watchesFrom } from "../../../cli/watch-flag";
import { tokenizeAndHash } from "../../../lib/text/tokenize";
import { Matcher } from "../../../lib/trends/matcher";
import { formatQuery, parseQuery, QueryError, type Query } from "../../../lib/trends/query";
import { termOf } from "../../../lib/trends/query-term";
import {
  ALL,
  checkWatch,
  describeWatch,
  parseSince,
  queryOf,
  revise,
  toWatch,
  type Watch,
} from "../../../lib/trends/watch";
import { DAY } from "../../../lib/trends/windows";

const postOf = (text: string) => ({ text, lang: null, source: "file", features: tokenizeAndHash(text) });
const matches = (watch: Watch, text: string) => new Matcher([watch]).matchLazily(postOf(text)).includes(watch.name);
const query = (text: string) => toWatch({ name: "w", query: text });
const words = (...list: string[]) => toWatch({ name: "w", words: list });

test.each([
  ["orange", "le réseau d'Orange est en panne", true],
  ["orange", "merci à l’Orange du quartier", true],
  ["orange", "parce qu'Orange", true],
  ["air france", "le vol d'Air France", true],
  ["inter", "i tifosi dell'Inter", true],
  ["dell", "i tifosi dell'Inter", false],
  ["dell", "Dell's laptop", true],
  ["turkcell", "Turkcell'in fiyatları", true],
  ["türk telekom", "Türk Telekom'dan", true],
  ["l'oréal", "L’Oreal's cream", true],
  ["AI", "j'ai faim", false],
  ["AI", "je l'ai vu, je n'ai rien", false],
  ["AI", "l'AI Act", true],
  ["won", "I won't", false],
  ["brien", "O'Brien", false],
  ["👍", "nice work 👍🏽", true],
  ["👍🏿", "nice work 👍", true],
  ["👩‍💻", "at work 👩🏽‍💻", true],
  ["Bobo's", "lunch at #Bobos was great", true],
  ["Bobo's", "lunch at Bobo's was great", true],
  ["coca-cola", "#CocaCola", true],
  ["c++", "#c", false],
  ["coffee", "cold cof\u200bfee again", true],
  ["coffee", "cold\u200bcoffee again", true],
  ["cof\u200bfee", "coffee", true],
  ["@acme", "@ac\u00adme help", true],
])("the word %s in %j: %s", (word, text, expected) => expect(matches(words(word), text)).toBe(expected));

test("ruling posts out by their letters loses no match", () => {
  const terms = ["tea", "teaaa", "te*", '"tea d"', "#tea", "@tea", "@te*", "d'tea", "tea3", "téa", '"tea-d"', "33"];
  const matchers = terms.map((term) => new Matcher([query(term)]));
  const pieces = "tea Te a A aaa d D x 3 ' # @ . : < _ - / & amp; quot; &#101; &eacute; \\u0061 é .com RT".split(" ");
  const property = fc.property(fc.array(fc.constantFrom(...pieces, " ", " ", "tea"), { maxLength: 8 }), (parts) => {
    const post = postOf(parts.join(""));
    return matchers.every((matcher) => matcher.matchLazily(post).length === matcher.match(post, post.features).length);
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

describe("queries", () => {
  test.each([
    ["coffee -iced", "iced coffee", false],
    ["coffee -iced", "hot coffee", true],
    ["#a1 #b1", "#b1 and #a1", true],
    ["#a1 #b1", "#a1 alone", false],
    ['"air france"', "air in france", false],
    ["“air france”", "#AirFrance", true],
    ["tea OR coffee milk", "tea", true],
    ["(tea OR coffee) milk", "tea", false],
    ["delay*", "Delayed again", true],
    ["delay*", "#delays", true],
    ["delay*", "undelayed", false],
    ["annul*", "l'annulation", true],
    ["café*", "Cafeteria", true],
    ['"air fr*"', "air freight", true],
    ['"air fr"*', "hair freight", false],
    ["@acme*", "hi @AcmeHelp", true],
    ["#af*", "after", false],
    ["$1,000", "lost $1,000 today", true],
    ["NOT spam", "a post", true],
    ["NOT spam", "spam", false],
    ["東京 -大阪", "東京と大阪", false],
  ])("%s in %j: %s", (text, post, expected) => expect(matches(query(text), post)).toBe(expected));

  test.each([
    ["tea AND", 7, /missing/],
    ["tea OR OR milk", 7, /missing/],
    ["tea (milk OR sugar", 4, /never closed/],
    ["tea) milk", 3, /closes nothing/],
    ['tea "green', 4, /quote is never closed/],
    ["tea or milk", 4, /capitals/],
    ["tea, milk", 0, /Write OR/],
    ["tea | milk", 4, /operators/],
    ["tea - milk", 4, /minus/],
    ["tea lang:en", 4, /no fields/],
    ["tea t*", 4, /two letters/],
    ["tea *fee", 4, /only end a word/],
    ["tea https://example.com/a", 4, /links/],
    [`${"(".repeat(9)}tea${")".repeat(9)}`, 8, /at most 8 deep/],
    ["ab ".repeat(51), 150, /at most 50/],
    ["a".repeat(6001), 6000, /at most 6000/],
  ])("a wrong one is refused, with the place: %#", (text, position, reason) => {
    expect(() => parseQuery(text)).toThrow(
      expect.objectContaining({ position, reason: expect.stringMatching(reason) }),
    );
  });

  test("the message points at the place", () => {
    expect(() => parseQuery("tea or milk")).toThrow(/character 5\..*\n {2}tea or milk\n {6}\^\^$/);
  });

  test("any text gives a query that survives being written out, or an error inside the text", () => {
    const piece = fc.constantFrom(...'( ) " “ ” - * , AND OR NOT ab é # @ 1 👍 \ud83d'.split(" "), " ", " ");
    const property = fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
      const text = pieces.join("");
      let parsed: Query;
      try {
        parsed = parseQuery(text);
      } catch (error) {
        return error instanceof QueryError && error.position <= text.length;
      }
      const written = formatQuery(parsed);
      return formatQuery(parseQuery(written)) === written;
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  test("the matcher agrees with evaluating the query on a set of words", () => {
    const vocabulary = ["aa", "bb", "cc", "dd"];
    const { tree } = fc.letrec<{ tree: Query }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...vocabulary).map(termOf),
        fc.record({ kind: fc.constant("not" as const), part: tie("tree") }),
        fc.record({ kind: fc.constantFrom("and" as const, "or" as const), parts: fc.tuple(tie("tree"), tie("tree")) }),
      ),
    }));
    const holds = (part: Query, post: string[]): boolean => {
      if (part.kind === "term") return post.includes(part.text);
      if (part.kind === "not") return !holds(part.part, post);
      return part.parts[part.kind === "and" ? "every" : "some"]((each) => holds(each, post));
    };
    const property = fc.property(tree, fc.array(fc.subarray(vocabulary)), (condition, posts) => {
      const matcher = new Matcher([query(formatQuery(condition))]);
      return posts.every((post) => {
        const text = post.join(" ");
        const names = matcher.match({ text, lang: null, source: "file" }, tokenizeAndHash(text));
        return names.includes("w") === holds(condition, post);
      });
    });
    fc.assert(property, { seed: 1 });
  });

  test.each([
    ['tea OR "green tea" OR #tea', "Posts with the word “tea”, the phrase “green tea” or the hashtag “#tea”."],
    ["#a #b -iced", "Posts with both the hashtag “#a” and the hashtag “#b”, but without the word “iced”."],
    ["a OR b delay*", "Posts with the word “a” or (both the word “b” and a word that starts with “delay”)."],
    ["NOT (a OR @b)", "Posts without the word “a” or the handle “@b”."],
  ])("%s is described", (text, description) => expect(describeWatch(query(text))).toBe(description));
});

describe("lists of words", () => {
  test("a minus excludes, and quotes make a phrase", () => {
    expect(words("coffee", "-iced", '"air france"')).toMatchObject({
      words: ["coffee", "air france"],
      exclude: ["iced"],
    });
    expect(words('"#a #b"', "-iced").query).toBe('"#a #b" AND NOT iced');
  });

  test.each(["#a #b", "tea OR milk", "coffee -iced", "delay*", '"air france" delay'])("%s is refused", (entry) => {
    expect(() => words(entry)).toThrow(/as a query/);
  });

  test("a stored watch keeps its words as they are", () => {
    const stored = checkWatch({ ...ALL, name: "w", words: ["-iced", "#a #b", "tea*", 'a "b"'] });
    for (const watch of [stored, query(queryOf(stored))]) {
      const texts = ["de-iced", "iced", "#a #b", "#b #a", "tea*", "teas", 'a "b"'];
      expect(texts.filter((text) => matches(watch, text))).toEqual(["de-iced", "#a #b", "tea*", 'a "b"']);
    }
  });

  test("the flags keep amounts and quoted commas whole", () => {
    const flags = { watch: ['w=$1,000,2008,2009,"a, b",-"c, d"'] };
    expect(watchesFrom(flags, ["q=a=b OR c"])).toMatchObject([
      { words: ["$1,000", "2008", "2009", "a, b"], exclude: ["c, d"] },
      { name: "q", query: "a=b OR c" },
    ]);
  });
});

describe("saving", () => {
  const first = revise({ name: "w", words: ["$1,000", "tea"], webhook: "ops", since: 5 }, undefined, 10);

  test("the same watch in another form is no edit", () => {
    const again = revise({ name: "w", query: queryOf(first) }, first, 20);
    expect(again).toMatchObject({ id: first.id, editedAt: null, countFrom: 5, countAskedAt: 10, webhook: "ops" });
  });

  test("an edit keeps the id, and a new watch has another", () => {
    const request = { name: "w", words: ["milk"] };
    expect(revise(request, first, 20)).toMatchObject({ id: first.id, editedAt: 20, countFrom: null });
    expect(revise(request, undefined, 20).id).not.toBe(first.id);
  });

  test("the time to count back to is a length or a date", () => {
    const now = Date.UTC(2020, 0, 10);
    const times = ["7d", "2020-01-02", "2020-01-02T03:00+01:00", "all"].map((text) => parseSince(text, now));
    expect(times).toEqual([now - 7 * DAY, Date.UTC(2020, 0, 2), Date.UTC(2020, 0, 2, 2), 0]);
    for (const text of ["7", "2019-02-30", "2021-01-01"]) expect(() => parseSince(text, now)).toThrow(/count back/);
  });
});
