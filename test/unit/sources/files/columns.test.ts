import { fileReader, recordsOf, WRITERS, type Columns } from "../../../support/reading";

const read = fileReader();

const TEXTS = [
  "The new tram line is a joy to ride",
  "My parcel came late and broken again",
  "The library opens at nine on Monday",
  "What a lovely evening by the river",
];
const OTHERS = [
  "Who else takes this bus every morning?",
  "Has anyone tried another courier lately?",
  "Where do students revise during winter?",
  "Which walks would you suggest for June?",
];
const LABELS = ["positive", "negative", "neutral", "positive"];
const IDS = ["k1", "k2", "k3", "k4"];
const same = (value: string) => TEXTS.map(() => value);

const linesOf = (make: (text: string, label: string, row: number) => unknown) =>
  TEXTS.map((text, row) => make(text, LABELS[row], row))
    .map((line) => (typeof line === "string" ? line : JSON.stringify(line)))
    .join("\n");

describe.each(WRITERS)("in %s", (_, write) => {
  test.each<[string, Columns]>([
    ["JSON", { post: same('{"a": null, "b c d": "e f g"}'), description: TEXTS }],
    ["an empty column", { text: same(""), said: TEXTS }],
    ["senders", { message_from: ["User One", "User Two Three", "User One", "User Four"], said: TEXTS }],
    ["a topic", { text: same("public transport news"), said: TEXTS }],
    ["links", { tweet: IDS.map((id) => `https://example.org/${id}`), said: TEXTS }],
    ["the post that they answer", { text: same(OTHERS[0]), comment: TEXTS }],
    ["the title that they answer", { title: same(OTHERS[0]), body: TEXTS }],
    ["a cleaned copy", { raw_text: TEXTS, clean_text: TEXTS.map((text) => text.toLowerCase()) }],
    ["a profile", { user_description: OTHERS, said: TEXTS }],
    [
      "the flair of a title",
      { title: TEXTS, flair: ["news of the town", "help me out", "help me out", "just for fun"] },
    ],
    ["an empty body", { title: TEXTS, selftext: ["", "[removed]", "", ""] }],
  ])("the texts are found beside %s", async (_, columns) => {
    expect((await read(write({ id: IDS, ...columns }))).texts).toEqual(TEXTS);
  });

  test("short answers under a text's name are the texts", async () => {
    const answers = ["good", "awful", "so so", "fine"];
    expect((await read(write({ text: answers, product: OTHERS, label: LABELS }))).texts).toEqual(answers);
  });

  test("a title goes before its body, unless the user names one column", async () => {
    const content = write({ review_title: OTHERS, review_body: TEXTS, label: LABELS });
    expect((await read(content)).texts).toEqual(TEXTS.map((text, row) => `${OTHERS[row]}\n\n${text}`));
    expect((await read(content, { columns: { text: "review_body" } })).texts).toEqual(TEXTS);
  });

  test.each<[string, Columns, RegExp]>([
    ["two texts", { id: IDS, question: OTHERS, answer: TEXTS }, /each be the text.*--text-column/],
    ["no text", { id: IDS, topic: same("acme"), label: LABELS }, /no text.*--text-column/],
    ["two labels", { text: TEXTS, first: LABELS, second: LABELS.toReversed() }, /each be the label.*--label-column/],
  ])("%s stop the read", async (_, columns, message) => {
    await expect(read(write(columns))).rejects.toThrow(message);
  });

  test.each(["text", "label", "id", "date"])("a --%s-column that matches nothing is an error", async (role) => {
    await expect(read(write({ text: TEXTS, label: LABELS }), { columns: { [role]: "nope" } })).rejects.toThrow(
      new RegExp(`--${role}-column is "nope".*"label"`),
    );
  });

  test("kept columns become attributes, under the names given, and an unknown one is an error", async () => {
    const content = write({ text: TEXTS, Shop: ["north", "", "NA", "south"], stars: [5, 1, 3, 4] });
    expect((await read(content, { keep: ["shop", "stars"] })).posts.map((post) => post.attributes)).toEqual([
      { shop: "north", stars: "5" },
      { stars: "1" },
      { shop: "NA", stars: "3" },
      { shop: "south", stars: "4" },
    ]);
    await expect(read(content, { keep: ["none"] })).rejects.toThrow(/asked for is "none".*"Shop"/);
  });

  test("ids are those that differ, and shared ones are replaced with a note", async () => {
    for (const name of ["comment_id", "reply_id"]) {
      const { posts } = await read(write({ post_id: same("p1"), [name]: IDS, text: TEXTS }));
      expect(posts.map((post) => post.id)).toEqual(IDS);
    }
    const { posts, said } = await read(write({ post_id: same("p1"), text: TEXTS }));
    expect([new Set(posts.map((post) => post.id)).size, said]).toEqual([4, expect.stringContaining("given new ids")]);
  });

  test.each<[string, Columns]>([
    ["in French", { avis: ["Positif", "Négatif", "Neutre", "positif"] }],
    ["in Turkish", { durum: ["Olumlu", "Olumsuz", "Nötr", "Olumlu"] }],
    ["in Chinese", { 类: ["正面", "负面", "中性", "正面"] }],
    ["in Python's lists", { tags: LABELS.map((label) => `['${label}']`) }],
    ["beside topics", { category: ["travel", "post", "books", "travel"], verdict: LABELS }],
    ["beside their numbers", { label_text: LABELS, label_number: [2, 0, 1, 2] }],
    ["after an empty column", { label: same(""), sentiment: LABELS }],
  ])("labels %s are found", async (_, columns) => {
    expect((await read(write({ id: IDS, text: TEXTS, ...columns }))).labels).toEqual(LABELS);
  });

  test.each([
    ["2022-03-01 02:00:00 IST", "+0530"],
    ["2022-03-01 02:00:00", "530"],
    ["2022-02-28 21:30:00 Hora estándar romance", "+0100"],
    ["2022-03-01 04:30:00 CST", "+0800"],
    ["2022-03-01 02:00", "Asia/Kolkata"],
    ["2022-02-28 15:30:00", "EST"],
    ["2022-02-28T20:30:00Z", "+0100"],
    ["1646080200000", "+0530"],
  ])("%s in the zone %s is 20:30 UTC", async (date, zone) => {
    const { posts } = await read(write({ text: TEXTS, created_at: same(date), timezone: same(zone) }));
    expect(posts[3].createdAt).toBe(Date.UTC(2022, 1, 28, 20, 30));
  });
});

test.each<[string, Parameters<typeof linesOf>[0]]>([
  ["fastText's tag last", (text, label) => `${text} __label__${label}`],
  ["fastText's tag after a tab", (text, label) => `${text}\t__label__${label}`],
  ["fastText's tag and a comma", (text, label) => `__label__${label} , ${text}`],
  ["two of fastText's tags", (text, label) => `__label__city __label__${label} ${text}`],
  ["fastText's tag in a column", (text, label, row) => `${70 + row}\t__label__${label}\t${text}`],
  ["a label after @", (text, label) => `${text}@${label}`],
  ["a label after hashes", (text, label) => `${text} ### ${label}`],
  ["a label after a space", (text, label) => `${text} ${label}`],
  ["a label before a colon", (text, label) => `${label}: ${text}`],
  ["a label in brackets", (text, label) => `[${label}] ${text}`],
  ["doccano's data", (text, label, id) => ({ id, data: text, label: [label], Comments: [] })],
  ["Prodigy's accept", (text, label) => ({ text, options: [{ id: "a", text: "A" }], accept: [label] })],
  ["a nested label", (text, label) => ({ body: text, entities: { sentiment: { basic: label } } })],
  ["a nested record", (text, label, id) => ({ _id: id, _source: { text, label } })],
  ["tokens", (text, label) => ({ text: text.split(" "), label })],
  [
    "Label Studio's predictions",
    (text, label) => ({
      data: { reviewText: text },
      predictions: [{ result: [{ value: { choices: ["negative"] } }] }],
      annotations: [{ result: [{ value: { text: "a marked span here" } }, { value: { choices: [label] } }] }],
    }),
  ],
])("lines with %s give texts and labels", async (_, make) => {
  expect(await read(linesOf(make), { strict: true })).toMatchObject({ texts: TEXTS, labels: LABELS });
});

test.each<[string, unknown]>([
  ["pairs", TEXTS.map((text, row) => [text, LABELS[row]])],
  ["records under their ids", { ...recordsOf({ text: TEXTS, label: LABELS }) }],
  ["a reply with a message", { message: "The request went well", data: recordsOf({ text: TEXTS, label: LABELS }) }],
  ["a list deep in a reply", { hits: { hits: recordsOf({ text: TEXTS, label: LABELS }) } }],
])("JSON of %s gives texts and labels", async (_, value) => {
  expect(await read(JSON.stringify(value), { strict: true })).toMatchObject({ texts: TEXTS, labels: LABELS });
});

test("a header above labelled lines is no post, and a repeated number before a space is a label", async () => {
  const headed = `sentence@label\n${linesOf((text, label) => `${text}@${label}`)}`;
  expect(await read(headed)).toMatchObject({ texts: TEXTS, labels: LABELS });
  expect((await read(linesOf((text, _, row) => `${row % 2} ${text}`))).texts).toEqual(TEXTS);
});

test("records that differ in their names for a field are all read", async () => {
  const { posts } = await read('{"text":"one a b","id":1}\n{"tweet":"two c d","tweet_id":7}\n');
  expect(posts).toMatchObject([
    { id: "1", text: "one a b" },
    { id: "7", text: "two c d" },
  ]);
});

test("a list of posts that is not read is named", async () => {
  const lists = { train: recordsOf({ text: TEXTS }), test: [{ text: OTHERS[0] }] };
  expect((await read(JSON.stringify(lists))).said).toContain('not read: the texts in "test"');
});

test("a field that the first records lack is read, by its name or by a flag", async () => {
  const content = `${'{"text":"some words"}\n'.repeat(15_000)}{"text":"more words","label":"pos","mood":"neg"}`;
  expect((await read(content)).labels.at(-1)).toBe("positive");
  expect((await read(content, { columns: { label: "mood" } })).labels.at(-1)).toBe("negative");
  await expect(read(content, { columns: { label: "nope" } })).rejects.toThrow("--label-column");
});

test.each([
  [["so glad #positive", "big day #positive", "at last #positive"]],
  [["my test came back negative", "what a day", "thanks @user_1"]],
  [["1 more day", "2 more days", "3 cheers for us"]],
])("words that only look like labels stay in their posts: %j", async (lines) => {
  expect((await read(lines.join("\n"))).texts).toEqual(lines);
});

test.each([
  ["last, in most rows", (text: string, label: string) => `${label},${text}`, ""],
  ["first", (text: string, label: string) => `${text},${label}`, "text,label\n"],
])("unquoted commas stay in a text that comes %s", async (_, make, header) => {
  for (const texts of [
    ["well, it was fine", "late, broken, and rude", "it opens at nine", "warm, dry evening"],
    ["排队两小时,结果卖完了", "下雨了,真烦人", "周末去爬山很开心", "花开了,真好看"],
  ]) {
    const content = header + texts.map((text, row) => make(text, LABELS[row])).join("\n");
    expect(await read(content, { strict: true })).toMatchObject({ texts, labels: LABELS });
  }
});

test("a Bluesky thread gives its post and replies", async () => {
  const post = (text: string) => ({ uri: `at://did:plc:a/app.bsky.feed.post/${text}`, record: { text } });
  const thread = { post: post("b"), parent: { post: post("a") }, replies: [{ post: post("c") }, { blocked: true }] };
  expect((await read(JSON.stringify({ thread }))).texts).toEqual(["a", "b", "c"]);
});

test.each([
  ["WhatsApp", "[14/03/2023, 09:01:22] User One: hello there\n[14/03/2023, 09:02:00] User Two: hi\n"],
  ["WhatsApp", "14.03.23, 9:01\u202fPM - Messages are encrypted.\n14.03.23, 9:02\u202fPM - User One: hi\n"],
  ["ARFF", "% About\n%\n\n@RELATION posts\n@ATTRIBUTE text string\n@DATA\n'hi'\n"],
  ["no text", "1500000000000000101\n1500000000000001212\n"],
])("%s is refused (%#)", async (name, content) => {
  await expect(read(content)).rejects.toThrow(name);
});
