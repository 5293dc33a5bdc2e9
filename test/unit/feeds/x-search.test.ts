import { InputError } from "../../../lib/errors";
import { inLanguages, topicsClause } from "../../../lib/sources/feeds/x-query";
import { searchX, type XSearch } from "../../../lib/sources/feeds/x-search";
import { hangUp, inTurn, json, searchPage, startServer, tweet, type Answer } from "../../support/feed-servers";
import { apiAt, createRig, isolateTests, NOW, take, textsOf } from "./rig";

isolateTests();

const DAY = 86_400_000;

async function startSearch(...answers: Answer[]) {
  const server = await startServer(inTurn(...answers));
  return {
    calls: server.calls,
    asked: (name: string) => server.calls.map(({ url }) => url.searchParams.get(name)),
    search: (search: Partial<XSearch> = {}, rig = createRig()) =>
      searchX(apiAt(server.url), { query: "#rain", ...search }, rig.context),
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

test("a query holds any of the hashtags and accounts, in the chosen languages", () => {
  const topics = topicsClause({ hashtags: ["#Perú", "rain"], accounts: ["@user_1"] })!;
  expect(inLanguages(topics, ["es", "en-gb"])).toBe("((#Perú OR #rain OR from:user_1)) (lang:es OR lang:en)");
  expect(() => topicsClause({ hashtags: ["a OR b"], accounts: [] })).toThrow(InputError);
  expect(() => topicsClause({ hashtags: [], accounts: ["a) OR (b"] })).toThrow(InputError);
});
