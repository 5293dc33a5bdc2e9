import { openFeed } from "../../../../cli/feed-flags";
import { json, searchPage, startServer, tweet } from "../../../support/feed-servers";
import { createRig, isolateTests, take, TOKEN } from "./rig";

isolateTests();
beforeEach(() => void (process.env.UNDERTONE_X_TOKEN = TOKEN));

async function search(flags: object, tweets: object[]) {
  const server = await startServer(json(searchPage(tweets)));
  const rig = createRig();
  const all = { xUrl: server.url, hashtag: ["rain"], ...flags };
  const posts = await take(openFeed("x-search", all, rig.context));
  return { posts, logged: rig.logged, asked: server.calls[0].url.searchParams };
}

test.each([
  ["id", "lang:in", "in", "id"],
  ["in", "lang:in", "in", "id"],
  ["he", "lang:iw", "iw", "he"],
  ["nb", "lang:no", "no", "no"],
  ["zh-tw", "lang:zh-TW", "zh", "zh"],
  ["zh-hant", "lang:zh-TW", "zh-TW", "zh-TW"],
  ["zh", "(lang:zh-CN OR lang:zh-TW)", "zh-CN", "zh-CN"],
  ["pt-br", "lang:pt", "pt", "pt"],
])("--lang %s asks for %s, keeps what X marks %s, and reports the rest", async (lang, clause, mark, kept) => {
  const other = { ...tweet(2), lang: lang.startsWith("zh-") ? "zh-CN" : "en" };
  const { posts, logged, asked } = await search({ lang: [lang] }, [{ ...tweet(1), lang: mark }, other]);
  expect(asked.get("query")).toBe(`(#rain) ${clause}`);
  expect(posts).toMatchObject([{ text: "tweet 1", lang: kept }]);
  expect(logged).toContain("1 post kept; 1 post dropped by --lang");
});

test.each([
  [undefined, "author_id,referenced_tweets.id"],
  ["reposts", "referenced_tweets.id"],
  ["none", null],
])("--x-expansions %s asks for %s", async (xExpansions, expansions) => {
  expect((await search({ xExpansions }, [])).asked.get("expansions")).toBe(expansions);
});

test("an unknown expansion is refused", async () => {
  await expect(search({ xExpansions: "authors,media" }, [])).rejects.toThrow("must be authors, reposts");
});
