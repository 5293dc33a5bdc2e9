import fc from "fast-check";
import { withoutMarkup } from "../../../../lib/sources/fields/html";
import { fileReader, WRITERS, type Columns } from "../../../support/reading";

const read = fileReader();

const each = <Value>(make: (row: number) => Value) => Array.from({ length: 12 }, (_, row) => make(row));
const TEXTS = each((row) => `The night bus was on time, trip ${row}`);
const NAMES = each((row) => `sample_${row % 9}`);
const IDS = each((row) => `c${100 + row}`);
const TIMES = each((row) => Date.UTC(2025, 2, 1 + row, 9, row));
const DATES = TIMES.map((time) => new Date(time).toJSON());
const VIDEOS = { video_id: each((row) => `v${row % 2}`) };
const VIDEO_DATES = each((row) => `2025-02-0${1 + (row % 2)}T08:00:00Z`);

describe.each(WRITERS)("in %s", (_, write) => {
  const postsOf = async (columns: Columns) => (await read(write({ ...columns, comment: TEXTS }))).posts;

  test.each<[string, Columns]>([
    ["words run together", { 评论时间: DATES }],
    ["no known name", { quando: DATES }],
    ["the video's", { ...VIDEOS, published_at: VIDEO_DATES, when_written: DATES }],
    ["the time of collection", { timestamp: each((row) => `2025-06-01 12:00:${10 + row}`), comment_date: DATES }],
    ["a database's", { created_at: each((row) => `2025-06-01 12:00:${10 + row}`), timestamp: DATES }],
    ["an edit's and an account's", { updatedAt: DATES.toReversed(), user_created: VIDEO_DATES, at: DATES }],
    ["its day alone", { date: DATES.map((date) => date.slice(0, 10)), create_time: TIMES }],
  ])("a post's own date is found, given %s", async (_, columns) => {
    expect((await postsOf(columns)).map((post) => post.createdAt)).toEqual(TIMES);
  });

  test("the date of what the posts answer is not theirs, and that is said", async () => {
    const { posts, said } = await read(write({ ...VIDEOS, published_at: VIDEO_DATES, comment: TEXTS }));
    expect([posts[0].createdAt, said]).toEqual([null, expect.stringMatching(/"published_at".*--date-column/)]);
  });

  test("one date for all is kept, and a close rival is named", async () => {
    expect((await postsOf({ ...VIDEOS, pub_date: each(() => DATES[0]) }))[5].createdAt).toBe(TIMES[0]);
    const { said } = await read(write({ order_date: DATES, visit_date: DATES.toReversed(), comment: TEXTS }));
    expect(said).toContain('"visit_date" could also be the date');
  });

  test.each<[string, Columns]>([
    ["a person's and a parent's", { userId: each(String), parentId: each(String), recommendationid: IDS }],
    ["a product's that happens to differ", { product_id: each(String), rpid: IDS }],
  ])("a post's own id is found beside %s", async (_, columns) => {
    expect((await postsOf(columns)).map((post) => post.id)).toEqual(IDS);
  });

  test.each<[string, Columns]>([
    ["the video's author", { ...VIDEOS, author: each((row) => `shop_${row % 2}`), commenter: NAMES }],
    ["facts about the author", { user_location: each(() => "Lima"), user_url: IDS, 用户昵称: NAMES }],
    ["a product's name", { product_name: IDS, name: NAMES }],
  ])("the author is found beside %s", async (_, columns) => {
    expect((await postsOf(columns)).map((post) => post.author)).toEqual(NAMES);
  });

  test("an original is read, and not the translation after it", async () => {
    const translated = each((row) => `El autobús nocturno llegó puntual, como siempre, en el viaje ${row}`);
    expect((await read(write({ comment_text: TEXTS, cleaned_comment_text: translated }))).texts).toEqual(TEXTS);
  });
});

test.each<[string, (row: number) => unknown]>([
  [
    "MongoDB's wrappers",
    (row) => ({ _id: { $oid: IDS[row] }, text: TEXTS[row], createdAt: { $date: DATES[row] }, by: NAMES[row] }),
  ],
  [
    "DynamoDB's wrappers",
    (row) => ({ id: { S: IDS[row] }, text: { S: TEXTS[row] }, date: { S: DATES[row] }, user: { S: NAMES[row] } }),
  ],
  [
    "objects beside the text",
    (row) => ({ text: TEXTS[row], meta: { id: IDS[row], date: DATES[row] }, from: { id: row, name: NAMES[row] } }),
  ],
  [
    "a forum's author_id",
    (row) => ({ key_id: IDS[row], text: TEXTS[row], author_id: row, username: NAMES[row], sent: DATES[row] }),
  ],
  [
    "half of Reddit's fields",
    (row) => ({ comment_id: IDS[row], subreddit: "buses", body: TEXTS[row], date: DATES[row], user: NAMES[row] }),
  ],
])("JSON with %s gives whole posts", async (_, make) => {
  expect((await read(JSON.stringify(each(make)))).posts).toMatchObject(
    each((row) => ({ id: IDS[row], text: TEXTS[row], createdAt: TIMES[row], author: NAMES[row] })),
  );
});

test("a wrapped field can be chosen by its short name, and the others are still found", async () => {
  const record = (row: number) => ({
    a: { label: TEXTS[row] },
    id: { label: IDS[row] },
    b: { label: `${TEXTS[row]} again` },
  });
  const { posts } = await read(JSON.stringify(each(record)), { columns: { text: "a" } });
  expect(posts[1]).toMatchObject({ text: TEXTS[1], id: IDS[1] });
});

test("a file of one video gives its comments, and a list of videos their captions", async () => {
  const video = { caption: "A ride on the night bus", comments: TEXTS.map((text) => ({ text })) };
  expect(await read(JSON.stringify(video))).toMatchObject({ texts: TEXTS, said: expect.stringContaining('"caption"') });
  expect((await read(JSON.stringify([video, video]))).texts).toEqual([video.caption, video.caption]);
});

test("the sentiments of a review's aspects are not its label", async () => {
  const aspects = (row: number) => [{ polarity: "positive" }, { polarity: row % 3 ? "positive" : "negative" }];
  const { labels } = await read(JSON.stringify(each((row) => ({ text: TEXTS[row], aspects: aspects(row) }))));
  expect(labels).toEqual(each(() => null));
});

test("a post with an empty body is not replaced by its comments", async () => {
  const post = (row: number) => ({
    Title: TEXTS[row],
    "Full Content": row ? "" : " ",
    Comments: [{ Comment: "so very true" }],
  });
  expect((await read(JSON.stringify([post(0), post(1)]))).texts).toEqual(TEXTS.slice(0, 2));
});

test("the `msg` of an API's pages is no post", async () => {
  const page = JSON.stringify({ code: 0, msg: "", data: TEXTS.map((text) => ({ text })) });
  expect((await read(`${page}\n${page}\n`)).texts).toEqual([...TEXTS, ...TEXTS]);
});

test("records that alternate with others are found", async () => {
  const pair = `{"index":{"n":1}}\n${JSON.stringify({ status: TEXTS[0] })}\n`.repeat(210);
  expect((await read(pair.replace(/trip 0/g, (_, at) => `trip ${at}`))).posts).toHaveLength(210);
});

describe("a header", () => {
  const rows = each((row) => `${row},${DATES[row]},"${TEXTS[row]}"`).join("\n");

  test.each([
    ["of two rows", "Respondent ID,Start Date,How was it?\n,,Open-Ended Response\n"],
    ["in two languages", "id,date,text\nnúmero,día,lo que dice\n"],
  ])("%s gives no post", async (_, header) => expect((await read(header + rows)).texts).toEqual(TEXTS));

  test.each([
    ["Comment Text", ""],
    ["Data", ""],
    ["Post Shortcode,Commenter Username,Comment Text", "Cx,sample_ana,"],
    ["platform,0,text", "video,,"],
  ])("such as %s is no post", async (header, before) => {
    expect((await read(`${header}\n${TEXTS.map((text) => `${before}"${text}"`).join("\n")}`)).texts).toEqual(TEXTS);
  });

  test("does not take in a first post that lacks its id and date", async () => {
    expect((await read(`id,date,text\n,NA,first of all\n${rows}`)).texts).toEqual(["first of all", ...TEXTS]);
  });

  test("over pandas' row numbers is no post", async () => {
    expect((await read(`,The Ferry Cafe\n${each((row) => `${row},"${TEXTS[row]}"`).join("\n")}`)).texts).toEqual(TEXTS);
  });
});

test("with no header, counts of likes and shares are not ids", async () => {
  const { posts } = await read(
    each((row) => `${DATES[row]},"${TEXTS[row]}",${(row * 7919) % 1000},${(row * 104_729) % 900}`).join("\n"),
  );
  expect(posts[1].id).toMatch(/^[\da-f]{12}-2$/);
});

describe("markup", () => {
  test.each([
    ["<b>so</b> good<br/>I <3 it &amp; a < b", "so good\nI <3 it & a < b"],
    ["one<p>two</p><p>three</p>", "one\ntwo\n\nthree"],
    ['ok <img class="emoji" alt="😡" src="x.png"> <img alt="A photo" src=y>', "ok 😡"],
    ["<a href=x>@user_1</a> says <user>", "@user_1 says <user>"],
  ])("%j becomes %j", (html, text) => expect(withoutMarkup(html)).toBe(text));

  test.each(["I <3 it &amp; more", "a < b and c > d", "if a <b and c> d", "sure </s>", "<user> <url>", "<br>"])(
    "%j stays",
    (text) => expect(withoutMarkup(text)).toBe(text),
  );

  test("any escaped text comes back out of its tags", () => {
    const text = fc
      .stringOf(fc.constantFrom("<", ">", "&", "b", "br", "/", "=", " ", '"', "amp;"))
      .map((middle) => `x${middle}x`);
    const escaped = (plain: string) => plain.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    fc.assert(fc.property(text, (plain) => withoutMarkup(`<p class="a">${escaped(plain)}</p>`) === plain));
  });
});
