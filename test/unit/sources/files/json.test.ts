import fc from "fast-check";
import { InputError } from "../../../../lib/errors";
import { JsonSplitter } from "../../../../lib/sources/files/json/json-splitter";
import { messageFields, postsFromJson, postsFromValue } from "../../../../lib/sources/shapes";
import { parseJson } from "../../../../lib/sources/shapes/json";
import { fileReader } from "../../../support/reading";

const read = fileReader();

const ISO = "2020-04-23T15:04:00.000Z";
const V1 = { id_str: "7", created_at: "Thu Apr 23 15:04:00 +0000 2020", user: { screen_name: "user_1" } };
const V2 = { id: "7", created_at: ISO, author_id: "1" };
const USERS = [{ id: "1", username: "user_1" }];
const RETWEET = { text: "RT @user_2: all of…", referenced_tweets: [{ type: "retweeted", id: "6" }] };
const REDDIT = { id: "7", created_utc: 1587654240, author: "user_1" };
const COMMIT = { operation: "create", collection: "app.bsky.feed.post", rkey: "7" };

describe.each<[string, object, string, object?]>([
  ["a record", { ID: 7, Texto: "hello", fecha: ISO, autor: "user_1", label: "POS" }, "hello", { label: "positive" }],
  ["a long v1.1 tweet", { ...V1, text: "all of…", extended_tweet: { full_text: "all of it" } }, "all of it"],
  [
    "a v1.1 retweet",
    { ...V1, text: "RT @user_2: all of…", retweeted_status: { extended_tweet: { full_text: "all of it" } } },
    "RT @user_2: all of it",
  ],
  ["a v1.1 search page", { statuses: [{ ...V1, text: "hello" }], search_metadata: {} }, "hello"],
  [
    "a v2 line",
    { data: { ...V2, text: "all…", note_tweet: { text: "all of it" } }, includes: { users: USERS } },
    "all of it",
  ],
  [
    "a v2 page",
    { data: [{ ...V2, ...RETWEET }], includes: { users: USERS, tweets: [{ id: "6", text: "all of it" }] } },
    "RT @user_2: all of it",
  ],
  [
    "a flattened v2 tweet",
    { ...V2, ...RETWEET, author: USERS[0], referenced_tweets: [{ type: "retweeted", text: "all of it" }] },
    "RT @user_2: all of it",
  ],
  [
    "a Jetstream post",
    { did: "user_1", kind: "commit", commit: { ...COMMIT, record: { text: "hello", createdAt: ISO, langs: ["es"] } } },
    "hello",
    { id: "at://user_1/app.bsky.feed.post/7", lang: "es" },
  ],
  [
    "a Mastodon status",
    {
      id: "7",
      created_at: ISO,
      account: { acct: "user_1" },
      content: '<p>a &lt;b&gt;<br />c</p><p><a href="x">#<span>d</span></a></p>',
    },
    "a <b>\nc\n\n#d",
  ],
  ["a Reddit comment", { ...REDDIT, body: "hello" }, "hello"],
  ["a Reddit submission", { ...REDDIT, title: "Title", selftext: "More" }, "Title\n\nMore"],
  [
    "a Reddit listing",
    { kind: "Listing", data: { children: [{ kind: "t3", data: { ...REDDIT, title: "Title" } }] } },
    "Title",
  ],
])("%s", (_, value, text, rest) => {
  const expected = { id: "7", text, author: "user_1", createdAt: Date.parse(ISO), ...rest };

  test("is read as a message", () => expect(postsFromJson(JSON.stringify(value))).toMatchObject([expected]));

  test("is read from a line, a list and an indented document", async () => {
    const line = JSON.stringify(value);
    for (const content of [`${line}\n${line}\n`, `[${line},${line}]`, JSON.stringify(value, null, 2).repeat(2)]) {
      expect((await read(content, { strict: true })).posts).toMatchObject([expected, expected]);
    }
  });
});

test.each([
  { did: "d", kind: "identity" },
  { did: "d", kind: "commit", commit: { ...COMMIT, operation: "delete" } },
  { delete: { status: { id_str: "7" } } },
  { errors: [{ title: "operational-disconnect" }] },
  { meta: { result_count: 0 } },
])("the event %j holds no post", (event) => expect(postsFromJson(JSON.stringify(event))).toEqual([]));

test.each([
  "",
  "{",
  "7",
  "null",
  '{"no_text":"x"}',
  '{"text":7}',
  '{"text":null}',
  "[1]",
  "[".repeat(300) + "]".repeat(300),
])("a message of no known shape is refused (%#)", (json) => expect(() => postsFromJson(json)).toThrow(InputError));

test("a message with no id takes the one offered, or else a stable one", () => {
  expect(postsFromJson('{"text":"hi"}', "key-1")[0].id).toBe("key-1");
  expect(postsFromJson('{"text":"hi"}')[0].id).toBe(postsFromJson('{ "text": "hi" }')[0].id);
  expect(postsFromJson('{"text":"hi"}')[0].id).not.toBe(postsFromJson('{"text":"ho"}')[0].id);
});

test("numeric ids keep every digit, and digits in a text are left alone", () => {
  fc.assert(
    fc.property(fc.bigUintN(70), (id) => {
      const text = `a\\":${id},`;
      expect(postsFromJson(`{"text":${JSON.stringify(text)},"id":${id}}`)).toMatchObject([{ id: String(id), text }]);
    }),
  );
});

test("a list is split into its items however it is cut into chunks", () => {
  fc.assert(
    fc.property(
      fc.array(fc.jsonValue({ maxDepth: 3 })),
      fc.integer({ min: 1, max: 9 }),
      fc.nat(2),
      (items, size, indent) => {
        const splitter = new JsonSplitter();
        const chunks = JSON.stringify(items, null, indent).match(new RegExp(`.{1,${size}}`, "gs"))!;
        const rows = [...chunks.flatMap((chunk) => splitter.push(chunk)), ...splitter.end()];
        expect(rows.map((row) => JSON.stringify(JSON.parse(row.cells[0])))).toEqual(
          items.map((item) => JSON.stringify(item)),
        );
      },
    ),
  );
});

test("a long fraction stays a number", () => expect(parseJson("[0.12345678901234567]")).toEqual([0.12345678901234566]));

test.each([
  [
    "an account archive",
    `window.YTD.tweets.part0 = [{"tweet":{"full_text":"one a"}},\n{"tweet":{"full_text":"two b"}}]`,
  ],
  ["a fence, NaN and last commas", '```json\n[{"text":"one a","n":NaN,},{"text":"two b"},]\n```\n'],
  ["a list of strings", '["one a", "two b"]'],
  ["pandas' columns", '{"text":{"0":"one a","1":"two b"},"n":{"0":1,"1":2}}'],
  ["pandas' split", '{"columns":["n","text"],"data":[[1,"one a"],[2,"two b"]]}'],
  ["a wrapped list", '{"version":1,"rows":[{"text":"one a"},{"text":"two b"}]}'],
  ["records with unknown names", '{"k":"x","said":"one a"}\n{"k":"y","said":"two b"}'],
])("%s is read", async (_, content) => expect((await read(content)).texts).toEqual(["one a", "two b"]));

test("nested fields are kept from files and messages, also of a service's page", async () => {
  const keep = ["geo.city", "tags"];
  const record = { id: "7", text: "hello", geo: { city: "Lima" }, tags: ["a", 1] };
  for (const value of [record, { ...V1, ...record }, { data: [record, record], meta: { result_count: 2 } }]) {
    const posts = [
      ...(await read(JSON.stringify(value), { keep })).posts,
      ...postsFromValue(value, "", messageFields({ keep })),
    ];
    for (const { attributes } of posts) expect(attributes).toEqual({ "geo.city": "Lima", tags: '["a",1]' });
  }
});

test("a nested field can be chosen", async () => {
  expect((await read('{"a":{"b":"hi"},"text":"no"}', { columns: { text: "a.b" } })).texts).toEqual(["hi"]);
});

test("a wrapped list longer than the row limit is streamed", async () => {
  const rows = Array.from({ length: 9000 }, () => ({ text: "a".repeat(1000) }));
  expect((await read(JSON.stringify({ note: "[", rows, count: 9000 }), { strict: true })).posts).toHaveLength(9000);
});

test("a broken line costs only itself, even the first", async () => {
  const { texts, said } = await read('{"text":"cut\n{"text":"one"}\nnonsense\n{"text":"two"}\n');
  expect([texts, said]).toEqual([
    ["one", "two"],
    expect.stringContaining("(line 1: not valid JSON; line 3: not valid JSON)"),
  ]);
});

test("a list that is cut short gives its whole items, and says so", async () => {
  const { texts, said } = await read('[\n{"text":"one"},\n{"text":"tw');
  expect([texts, said]).toEqual([["one"], expect.stringContaining("line 3: the JSON is cut short")]);
});

test("nesting past the limit is refused", async () => {
  await expect(read("[".repeat(100_000))).rejects.toThrow("limit of 200 levels");
});
