import { InputError } from "../../../../lib/errors";
import { inLanguages, topicsClause } from "../../../../lib/sources/feeds/x-query";
import { searchX, type XSearch } from "../../../../lib/sources/feeds/x-search";
import { hangUp, inTurn, json, searchPage, startServer, tweet, type Answer } from "../../../support/feed-servers";
import { apiAt, createRig, installCursor, isolateTests, NOW, take, textsOf } from "./rig";

isolateTests();

const DAY = 86_400_000;

async function startSearch(...answers: Answer[]) {
  const server = await startServer(inTurn(...answers));
  return {
    ...server,
    asked: (name: string) => server.calls.map(({ url }) => url.searchParams.get(name)),
    search: (search: Partial<XSearch> = {}, rig = createRig()) =>
      searchX(apiAt(server.url), { query: "#rain", expansions: [], ...search }, rig.context),
  };
}

test("follows the pages to the end, through an empty one", async () => {
  const pages = [searchPage([tweet(1), tweet(2)], "a"), searchPage([], "b"), searchPage([tweet(3)])];
  const x = await startSearch(...pages.map((page) => json(page)));
  const posts = await take(x.search().source);
  expect(posts).toMatchObject([1, 2, 3].map((number) => ({ id: tweet(number).id, author: "user_1", source: "x" })));
  expect(x.asked("next_token")).toEqual([null, "a", "b"]);
});

test.each([
  [{ since: NOW - 2 * DAY, until: NOW + DAY }, "recent", "2026-05-30T00:00:00Z", null, "100", []],
  [{ since: NOW - 31 * DAY, until: NOW - DAY }, "all", "2026-05-01T00:00:00Z", "2026-05-31T00:00:00Z", "500", [1000]],
])("chooses the archive, times and pace for %j", async (range, archive, start, end, size, waits) => {
  const x = await startSearch(json(searchPage([], "a")), json(searchPage([])));
  const rig = createRig();
  await take(x.search(range, rig).source);
  expect(x.calls[1].url.pathname).toBe(`/2/tweets/search/${archive}`);
  expect(["start_time", "end_time", "max_results"].map((name) => x.asked(name)[1])).toEqual([start, end, size]);
  expect(rig.waits).toEqual(waits);
});

test.each([{ until: NOW - 9 * DAY }, { since: NOW + DAY }, { since: NOW - DAY, until: NOW - 2 * DAY }])(
  "refuses the range %j before asking",
  async (range) => {
    const x = await startSearch(hangUp);
    expect(() => x.search(range)).toThrow(InputError);
  },
);

test("waits for the window's end when the limit is used up or exceeded, and repeats a failed page", async () => {
  const until = (seconds: number) => ({ "x-rate-limit-remaining": 0, "x-rate-limit-reset": NOW / 1000 + seconds });
  const cutShort: Answer = (response) => response.end('{"data":[');
  const last = json(searchPage([tweet(2)]));
  const x = await startSearch(
    json(searchPage([tweet(1)], "a"), 200, until(99)),
    json({}, 429, until(399)),
    json({}, 500),
    cutShort,
    last,
  );
  const rig = createRig();
  expect(await textsOf(x.search({}, rig).source)).toEqual(["tweet 1", "tweet 2"]);
  expect(rig.waits).toEqual([100_000, 300_000, 5000, 250]);
  expect(x.asked("next_token")).toEqual([null, "a", "a", "a", "a"]);
});

test.each([
  ["a server that stays down", hangUp, /gave up after 8 attempts/],
  ["an error object in place of a page", json({ errors: [{ message: "Bad query" }] }), /no page of results: Bad query/],
  ["pages that go round", json(searchPage([], "a")), /never end/],
])("fails on %s", async (_name, answer, message) => {
  await expect(take((await startSearch(answer)).search().source)).rejects.toThrow(message);
});

test("an unfinished search resumes with the request it began with, and a finished one starts anew", async () => {
  const x = await startSearch(json(searchPage([tweet(1)], "a")), json(searchPage([tweet(2)])));
  const range = { since: NOW - 6 * DAY, until: NOW + 1000 };
  expect(await textsOf(x.search({ ...range, maxPosts: 1 }).source)).toEqual(["tweet 1"]);
  expect(x.search({ ...range, query: "#sun" }).resumed).toBe(false);

  const anHourLater = Object.assign(createRig(), { now: NOW + DAY / 24 });
  const second = x.search(range, anHourLater);
  expect([second.resumed, await textsOf(second.source)]).toEqual([true, ["tweet 2"]]);
  expect(x.asked("next_token")).toEqual([null, "a"]);
  expect(x.asked("end_time")).toEqual([null, null]);
  expect(x.asked("max_results")).toEqual(["10", "100"]);
  expect(x.search(range).resumed).toBe(false);
});

describe("with no --max-posts", () => {
  /** Has no end of posts, and gives three fewer than it is asked for, as X does where some are withheld. */
  function endless(): Answer {
    let count = 0;
    return (response, call) => {
      const length = Number(call.url.searchParams.get("max_results")) - 3;
      json(
        searchPage(
          Array.from({ length }, () => tweet(++count)),
          `t${count}`,
        ),
      )(response, call);
    };
  }

  test("a user at a terminal is asked before 1,000 posts are passed, and again at 10,000", async () => {
    const x = await startSearch(endless());
    const questions: string[] = [];
    const rig = createRig({ confirm: async (question) => questions.push(question) === 1 });
    const posts = await take(x.search({ since: NOW - 30 * DAY }, rig).source);
    expect(questions).toEqual([
      expect.stringMatching(/^X has delivered 994 posts, with 2 authors: up to \$4.99 .* up to 10,000 posts\?$/),
      expect.stringContaining("up to 100,000 posts?"),
    ]);
    expect(posts).toHaveLength(9997);
    expect(x.search({ since: NOW - 30 * DAY }).resumed).toBe(true);
  });

  test("a script is warned before the first request, and goes on", async () => {
    const rig = createRig();
    const x = await startSearch(endless());
    expect(await take(x.search({ since: NOW - 30 * DAY }, rig).source, 1001)).toHaveLength(3 * 497);
    expect(rig.logged.split("\n")[0]).toContain("nothing limits the cost: X charges $5.00 for 1,000 posts");
  });
});

test("a limit that was given is never asked about", async () => {
  const x = await startSearch(json(searchPage([tweet(1)], "a")));
  const confirm = jest.fn();
  await take(x.search({ maxPosts: 1 }, createRig({ confirm })).source);
  expect(confirm).not.toHaveBeenCalled();
});

test("where X refuses the tweet names, it asks by the post names, and reads those", async () => {
  const refusal = json(
    { errors: [{ message: "The query parameter [tweet.fields] is not one of [post.fields]" }] },
    400,
  );
  const data = [
    { ...tweet(2, "cut…"), note_post: { text: "the whole text" }, edit_history_post_ids: ["1", "2"] },
    { ...tweet(3, "RT @user_2: cut…"), referenced_posts: [{ type: "retweeted", id: "9" }] },
  ];
  const x = await startSearch(refusal, json({ data, includes: { posts: [{ id: "9", text: "the original" }] } }));
  expect(await take(x.search({ expansions: ["reposts"] }).source)).toMatchObject([
    { id: "1", text: "the whole text" },
    { text: "RT @user_2: the original" },
  ]);
  expect(x.asked("post.fields")).toEqual([null, "created_at,lang,note_post"]);
  expect(x.asked("expansions")).toEqual(["referenced_tweets.id", "referenced_posts"]);
});

describe("a search that is resumed when its start is over seven days old", () => {
  const since = NOW - 6 * DAY;
  const times = [1, 2, 2, 3, 5.5].map((days) => NOW - days * DAY);

  /** Gives two posts a page. As X does, it refuses old times, and a token that another request gave. */
  function archive(rig: { now: number }, hasFullAccess: boolean): Answer {
    return (response, call) => {
      const { pathname, searchParams: query } = call.url;
      const earliest = pathname.endsWith("recent") ? rig.now - 7 * DAY : 0;
      const [start, end] = ["start_time", "end_time"].map((name) => Date.parse(query.get(name) ?? ""));
      const request = `${pathname}${start}${end}`;
      const [giver, from] = JSON.parse(query.get("next_token") ?? JSON.stringify([request, 0]));
      if (earliest === 0 && !hasFullAccess) return json({}, 403)(response, call);
      if (start < earliest || end < earliest || giver !== request) return json({}, 400)(response, call);
      const found = times
        .map((time, number) => ({ ...tweet(number), created_at: new Date(time).toISOString() }))
        .filter((_, number) => times[number] >= (start || earliest) && times[number] < (end || Infinity));
      const next = from + 2 < found.length ? JSON.stringify([request, from + 2]) : undefined;
      json(searchPage(found.slice(from, from + 2), next))(response, call);
    };
  }

  test.each([
    ["goes on in the full archive", 3, true, [2, 3, 4]],
    ["goes on in the full archive, however late", 30, true, [2, 3, 4]],
    ["without the archive, gives what is left and says so", 3, false, [2, 3]],
    ["without the archive and with nothing left, ends and says so", 30, false, []],
  ])("%s", async (_name, daysLater, hasFullAccess, rest) => {
    const rig = createRig();
    const x = await startSearch(archive(rig, hasFullAccess));
    expect(await textsOf(x.search({ since, maxPosts: 2 }, rig).source)).toEqual(["tweet 0", "tweet 1"]);
    rig.now += daysLater * DAY;
    expect(await textsOf(x.search({ since }, rig).source)).toEqual(rest.map((number) => `tweet ${number}`));
    expect(rig.logged.includes("leaves out")).toBe(!hasFullAccess);
    expect(x.search({ since }, rig).resumed).toBe(false);
  });

  test.each([
    [0, "2026-05-26T00:00:00Z"],
    [3, null],
  ])("from a cursor of version 0.1, %i days on, keeps its token and query", async (daysLater, start) => {
    const x = await startSearch(json(searchPage([tweet(1)])));
    installCursor("x-search", [x.url, "(#rain) lang:zh", since, undefined]);
    const rig = Object.assign(createRig(), { now: NOW + daysLater * DAY });
    await take(x.search({ since, formerQuery: "(#rain) lang:zh" }, rig).source);
    expect(["query", "next_token", "start_time"].flatMap(x.asked)).toEqual(["(#rain) lang:zh", "a", start]);
  });
});

test("a query holds any of the hashtags and accounts, in the chosen languages", () => {
  const topics = topicsClause({ hashtag: ["#Perú", "rain"], account: ["@user_1"] })!;
  expect(inLanguages(topics, ["es", "en-gb"])).toBe("((#Perú OR #rain OR from:user_1)) (lang:es OR lang:en)");
  expect(() => topicsClause({ hashtag: ["a OR b"], account: [] })).toThrow(InputError);
  expect(() => topicsClause({ hashtag: [], account: ["a) OR (b"] })).toThrow(InputError);
});
