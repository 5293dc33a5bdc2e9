import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { closeServers, inTurn, json, searchPage, startServer, tweet, xRules } from "../support/feed-servers";

const TOKEN = "secret-token";
const scratch = scratchFolder();
afterEach(closeServers);

/** Every address is the test's server, which is no broker: a command that wanted one would fail. */
function ingest(server: { url: string }, args: string[], env = {}) {
  const addresses = {
    UNDERTONE_X_URL: server.url,
    UNDERTONE_MASTODON_URL: server.url,
    UNDERTONE_BLUESKY_URL: server.url.replace("http", "ws"),
    KAFKA_BROKERS: new URL(server.url).host,
    SCHEMA_REGISTRY_URL: server.url,
  };
  const own = { UNDERTONE_HOME: scratch, UNDERTONE_X_TOKEN: TOKEN, UNDERTONE_MASTODON_TOKEN: "" };
  return runCli(["ingest", ...args], { env: { ...addresses, ...own, ...env }, cwd: scratch });
}

test("x-search writes a CSV file that `convert` reads, and goes on with it after a failure", async () => {
  const first = searchPage([tweet(1, 'rain, "again"\nand 😂'), tweet(2, "sun")], "a");
  const refusal = json({ detail: `${TOKEN} has expired` }, 401);
  const server = await startServer(inTurn(json(first), refusal, json(searchPage([tweet(3, "=rain()")]))));
  const out = join(scratch, "rain.csv");
  writeFileSync(out, "an older file");
  const args = [
    "x-search",
    "--hashtag",
    "rain",
    "--account",
    "user_1",
    "--lang",
    "en",
    "--match",
    "rain",
    "--out",
    out,
  ];

  const failed = await ingest(server, args, { UNDERTONE_LOG_LEVEL: "debug" });
  expect(failed).toMatchObject({ status: 2, stderr: expect.stringContaining("Check UNDERTONE_X_TOKEN") });
  expect(failed.stderr).not.toContain(TOKEN);
  expect(failed.stderr).toMatch(/nothing limits the cost.*delivered 2 posts.*1 post dropped by --match/s);
  expect((await ingest(server, args)).status).toBe(0);

  expect(server.calls[0].url.searchParams.get("query")).toBe("((#rain OR from:user_1)) lang:en");
  expect(server.calls.map(({ url }) => url.searchParams.get("next_token"))).toEqual([null, "a", "a"]);
  expect(readFileSync(out, "utf8")).toContain(",'=rain(),");
  expect(jsonLines((await runCli(["convert", out])).stdout)).toMatchObject([
    { id: tweet(1).id, text: 'rain, "again"\nand 😂', createdAt: tweet(1).created_at, author: "user_1" },
    { id: tweet(3).id },
  ]);
});

test("a search that fails at once leaves an earlier file as it was", async () => {
  const out = join(scratch, "kept.csv");
  writeFileSync(out, "paid for");
  const { stderr } = await ingest(await startServer(json({}, 400)), ["x-search", "--query", "(", "--out", out]);
  expect(stderr).toContain("HTTP 400");
  expect(readFileSync(out, "utf8")).toBe("paid for");
});

test("rules are listed and deleted", async () => {
  const rules = ["1", "2", "3"].map((id) => ({ id, value: `#tag${id}`, tag: "undertone" }));
  const [first, , third] = rules;
  const server = await startServer(xRules(rules));
  await ingest(server, ["x", "--delete-rules", "2"]);
  expect(jsonLines((await ingest(server, ["x", "--list-rules"])).stdout)).toEqual([first, third]);
  await ingest(server, ["x", "--delete-rules", "all"]);
  expect(rules).toEqual([]);
});

test.each([
  [["x-search"], {}, "needs --hashtag, --account or --query"],
  [["x-search", "--hashtag", "rain", "--out", "absent/posts.csv"], {}, "cannot be written"],
  [["x"], { UNDERTONE_X_TOKEN: "" }, "UNDERTONE_X_TOKEN"],
  [["x"], { UNDERTONE_X_TOKEN: `Bearer ${TOKEN}` }, "the token alone"],
  [["mastodon"], {}, "UNDERTONE_MASTODON_TOKEN"],
  [["bluesky", "--hashtag", "rain"], {}, "--match"],
  [["bluesky", "--out", "posts.csv"], {}, "--out is for"],
  [["bluesky", "--list-rules"], {}, "--list-rules is for x"],
  [["posts.csv", "--rule", "rain"], {}, "--rule is for x"],
])("ingest %j with %j is refused before anything is contacted", async (args, env, message) => {
  const server = await startServer(json({}));
  const { status, stderr } = await ingest(server, args, env);
  expect({ status, stderr, calls: server.calls }).toEqual({
    status: 2,
    stderr: expect.stringContaining(message),
    calls: [],
  });
  expect(stderr).not.toContain(TOKEN);
});
