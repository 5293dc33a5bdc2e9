import { withDeadline } from "../../lib/process/waiting";
import { jsonLines, startCli } from "../support/cli";
import {
  closeServers,
  FIRST_TIME_US,
  jetstreamPost,
  mastodonStatus,
  replaying,
  startJetstream,
  startServer,
  tweet,
  xRules,
} from "../support/feed-servers";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { useLiveLane } from "./live-lane";

const TOKEN = "secret-token";
const cursorsOf = (urls: URL[]) => urls.map((url) => url.searchParams.get("cursor"));

describeWith({ Kafka: testCluster() }, "live feeds from local servers", () => {
  const { env, predictionsWith } = useLiveLane();
  afterEach(closeServers);

  /** Runs `ingest` until `count` predictions hold `word`, then stops it as an operator would. */
  async function ingestUntil(args: string[], word: string, count: number) {
    const tokens = { UNDERTONE_X_TOKEN: TOKEN, UNDERTONE_MASTODON_TOKEN: TOKEN, UNDERTONE_LOG_LEVEL: "debug" };
    const { child, exited } = startCli(["ingest", ...args], { env: { ...env, ...tokens } });
    const predictions = await predictionsWith(word, count).finally(() => child.kill());
    expect(await exited).toMatchObject({ status: 0, stderr: expect.not.stringContaining(TOKEN) });
    return predictions;
  }

  test("`ingest x` sets its rules and yields predictions", async () => {
    const rules: Parameters<typeof xRules>[0] = [];
    const answerRules = xRules(rules);
    const server = await startServer((response, call) => {
      if (call.url.pathname.endsWith("/rules")) answerRules(response, call);
      else response.write(`${JSON.stringify({ data: tweet(1, "lovely #snow") })}\r\n`);
    });
    const args = ["x", "--x-url", server.url, "--hashtag", "snow", "--lang", "en", "--rule", "sleet, hail"];
    expect(await ingestUntil(args, "snow", 1)).toMatchObject([{ id: tweet(1).id, source: "x" }]);
    expect(rules.map(({ value }) => value)).toEqual(["(#snow) lang:en", "sleet, hail"]);
  });

  test("`ingest mastodon` yields predictions", async () => {
    const event = `event: update\ndata: ${JSON.stringify(mastodonStatus(1, "<p>awful fog</p>"))}\n\n`;
    const server = await startServer((response) => response.write(event));
    const predictions = await ingestUntil(["mastodon", "--mastodon-url", server.url], "fog", 1);
    expect(predictions).toMatchObject([{ text: "awful fog", source: "mastodon" }]);
  });

  test("`ingest bluesky` yields predictions, and a second run takes up what came in between", async () => {
    const events = [
      jetstreamPost(1, "I love this rain"),
      jetstreamPost(2, "rain en español", "es"),
      jetstreamPost(3, "I hate this rain"),
    ];
    const server = await startJetstream(replaying(events));
    const args = ["bluesky", "--bluesky-url", server.url, "--lang", "en", "--match", "love|hate|wonderful|español"];

    await ingestUntil(args, "rain", 2);
    events.push(jetstreamPost(4, "only rain"), jetstreamPost(5, "what wonderful rain"));
    expect(await ingestUntil(args, "rain", 3)).toMatchObject([
      { id: "at://did:plc:user1/app.bsky.feed.post/k1", source: "bluesky", label: "positive" },
      { text: "I hate this rain", label: "negative" },
      { text: "what wonderful rain" },
    ]);
    expect(cursorsOf(server.urls)).toEqual([null, `${FIRST_TIME_US + 3}`]);
  });

  test.each([
    ["on Kafka", []],
    ["in-process", ["--in-process"]],
  ])("`live` %s prints predictions, and resumes from its cursor after a drop", async (_where, args) => {
    const events = [jetstreamPost(1, "I love this")];
    const server = await startJetstream((socket, url) => {
      replaying(events)(socket, url);
      if (events.length > 1) return;
      events.push(jetstreamPost(2, "I hate this"));
      socket.close();
    });
    const options = { env: { ...env, UNDERTONE_BLUESKY_URL: server.url, HF_HUB_OFFLINE: "1" } };
    const { child, exited } = startCli(["live", "--json", "--limit", "2", ...args], options);
    const { status, stdout, stderr } = await withDeadline(exited, 55_000, "live did not exit").finally(() =>
      child.kill("SIGKILL"),
    );
    const answers = jsonLines(stdout).map(({ text, label }) => `${text}: ${label}`);
    expect([status, ...answers.sort()]).toEqual([0, "I hate this: negative", "I love this: positive"]);
    expect(stderr).toMatch(/HF_HUB_OFFLINE.*\nUsing the compact model/);
    expect(cursorsOf(server.urls)).toEqual([null, `${FIRST_TIME_US + 1}`]);
  });
});
