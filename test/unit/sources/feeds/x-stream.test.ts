import fc from "fast-check";
import { InputError } from "../../../../lib/errors";
import { MAX_MESSAGE_BYTES } from "../../../../lib/sources/feeds/feed";
import { listRules, setRules, type Rule } from "../../../../lib/sources/feeds/x-rules";
import { readXStream, type XStreamOptions } from "../../../../lib/sources/feeds/x-stream";
import { hangUp, inTurn, json, startServer, tweet, xRules, type Answer } from "../../../support/feed-servers";
import {
  apiAt,
  createRig,
  cutInsideEmoji,
  installCursor,
  isolateTests,
  NOW,
  take,
  textsOf,
  TOKEN,
  writeApart,
} from "./rig";

isolateTests();

const line = (number: number, text?: string) => `${JSON.stringify({ data: tweet(number, text) })}\r\n`;
const sends =
  (text: string): Answer =>
  (response) =>
    response.end(text);

async function startX(stream: Answer, rules: Rule[] = [{ id: "1", value: "#rain" }]) {
  const answerRules = xRules(rules);
  const server = await startServer((response, call) =>
    (call.url.pathname === "/2/tweets/search/stream" ? stream : answerRules)(response, call),
  );
  const read = (rig = createRig(), options: Partial<XStreamOptions> = {}) =>
    readXStream(apiAt(server.url), { rules: [], backfill: false, expansions: [], ...options }, rig.context);
  return { ...server, read };
}

test("reads posts between heartbeats, error objects and junk, and across cuts inside a character", async () => {
  const problem = JSON.stringify({ errors: [{ title: "operational-disconnect", detail: `bye ${TOKEN}\u001b[2J` }] });
  const withheld = JSON.stringify({ data: tweet(2), errors: [{ title: "Not Found Error" }] });
  const pieces = ["\r\n", ...cutInsideEmoji(line(1, "ha 😂")), `${problem}\r\n`, "junk\r\n", `${withheld}\r\n`];
  const x = await startX((response) => writeApart(response, pieces));
  const rig = createRig();
  expect(await textsOf(x.read(rig), 2)).toEqual(["ha 😂", "tweet 2"]);
  expect(x.calls.at(-1)!.headers.authorization).toBe(`Bearer ${TOKEN}`);
  expect(rig.logged).toContain("X reports: operational-disconnect: bye [token] [2J");
  expect(rig.logged).not.toContain(TOKEN);
});

test("gives the same posts wherever the bytes are cut", async () => {
  const texts = ["añejo 😂", "two\nlines", "日本語"];
  const bytes = Buffer.from(texts.map((text, number) => line(number, text)).join("\r\n"));
  const cutPoints = fc.array(fc.nat(bytes.length), { maxLength: 5 });
  const property = fc.asyncProperty(cutPoints, async (cuts) => {
    const pieces = [0, ...cuts.sort((a, b) => a - b)].map((from, index) => bytes.subarray(from, cuts[index]));
    const x = await startX((response) => writeApart(response, pieces));
    expect(await textsOf(x.read(), 3)).toEqual(texts);
  });
  await fc.assert(property, { numRuns: 20 });
});

test("keeps the whole posts that came before a drop, and never joins the half one to the next connection", async () => {
  const dropped: Answer = (response) => response.write(line(1) + line(2).slice(0, 30), () => response.destroy());
  const x = await startX(inTurn(dropped, sends(line(3))));
  expect(await textsOf(x.read(), 2)).toEqual(["tweet 1", "tweet 3"]);
});

test.each([
  ["network errors", hangUp, Array.from({ length: 66 }, (_, nth) => Math.min(nth + 1, 64) / 4)],
  ["an error object and a close", sends('{"errors":[{"title":"operational-disconnect"}]}\r\n'), [0.25, 0.5, 0.75]],
  ["HTTP errors", json({}, 503), [5, 10, 20, 40, 80, 160, 320, 320]],
  ["429", json({}, 429), [60, 120, 240, 480, 960, 960]],
  [
    "429 with a window",
    json({}, 429, { "x-rate-limit-remaining": 0, "x-rate-limit-reset": NOW / 1000 + 9 }),
    [10, 120],
  ],
  ["429 for a second connection", json({}, 429, { "x-rate-limit-remaining": 9, "x-rate-limit-reset": NOW }), [60]],
  ["Retry-After", json({}, 503, { "retry-after": 12 }), [12, 12, 20]],
])("backs off as documented after %s", async (_name, answer, seconds) => {
  const rig = createRig({ stopAtWait: seconds.length });
  await take((await startX(answer)).read(rig));
  expect(rig.waits.map((wait) => wait / 1000)).toEqual(seconds);
});

test("posts reset the back-off, and a connection that had lasted is reopened at once", async () => {
  const rig = createRig({ stopAtWait: 5 });
  const x = await startX(inTurn(json({}, 503), json({}, 503), sends(line(1)), json({}, 503), lasting));
  async function lasting(response: Parameters<Answer>[0]) {
    const connections = () => rig.logged.split('"connected"').length;
    const before = connections();
    while (connections() === before) await writeApart(response, ["\r\n"]);
    rig.now += 600_000;
    response.end("\r\n");
  }
  await take(x.read(rig));
  expect(rig.waits).toEqual([5000, 10_000, 250, 5000, 0]);
});

test("heartbeats keep a connection, and silence, even before the headers, ends it", async () => {
  const beating: Answer = (response) => writeApart(response, [...Array(300).fill("\r\n"), line(1)]);
  const x = await startX(inTurn(() => undefined, beating));
  const rig = createRig({ stallMs: 1000 });
  await take(x.read(rig), 1);
  expect(rig.logged.match(/silent/g)).toHaveLength(1);
});

test("gives up a connection whose line never ends", async () => {
  const x = await startX(inTurn((response) => response.write("x".repeat(MAX_MESSAGE_BYTES + 1)), sends(line(1))));
  expect(await textsOf(x.read(), 1)).toEqual(["tweet 1"]);
});

test.each([
  [
    401,
    { title: "Unauthorized", detail: `${TOKEN} is wrong` },
    /401 \(Unauthorized: \[token\] is wrong\). Check TOKEN_SETTING/,
  ],
  [403, {}, /TOKEN_SETTING has access/],
  [404, {}, /Check URL_SETTING/],
  [429, { title: "UsageCapExceeded" }, /credit/],
])("stops at once at HTTP %i, naming the fix", async (status, body, message) => {
  const failure = take((await startX(json(body, status))).read());
  await expect(failure).rejects.toThrow(message);
  await expect(failure).rejects.toThrow(InputError);
});

test("asks for the missed minutes only where backfill is on", async () => {
  const x = await startX(sends(line(1)));
  const asked = [];
  for (const [minutesLater, backfill] of [
    [0, true],
    [2.5, true],
    [90, true],
    [1, false],
  ] as const) {
    const rig = createRig();
    rig.now = Date.parse(tweet(1).created_at) + minutesLater * 60_000;
    await take(x.read(rig, { backfill }), 1);
    asked.push(x.calls.at(-1)!.url.searchParams.get("backfill_minutes"));
  }
  expect(asked).toEqual([null, "3", "5", null]);
});

test("backfills from a cursor of version 0.1", async () => {
  const x = await startX(sends(line(1)));
  installCursor("x", x.url);
  const rig = Object.assign(createRig(), { now: Date.parse(tweet(1).created_at) + 90_000 });
  await take(x.read(rig, { backfill: true }), 1);
  expect(x.calls.at(-1)!.url.searchParams.get("backfill_minutes")).toBe("2");
});

test("an edited post counts once, under its first id, even when only its edits match the rules", async () => {
  const version = (number: number, ...earlier: number[]) => {
    const history = [...earlier, number].map((each) => tweet(each).id);
    return `${JSON.stringify({ data: { ...tweet(number), edit_history_tweet_ids: history } })}\r\n`;
  };
  const x = await startX(inTurn(sends(version(1) + version(2, 1) + version(4, 3)), sends(version(5, 3, 4) + line(6))));
  expect((await take(x.read(), 3)).map(({ id, text }) => [id, text])).toEqual([
    [tweet(1).id, "tweet 1"],
    [tweet(3).id, "tweet 4"],
    [tweet(6).id, "tweet 6"],
  ]);
});

test("with no limit it warns at the start, and shows a running count of what is paid for", async () => {
  const paid = (number: number) => `${JSON.stringify({ data: tweet(number), includes: { users: [{ id: "7" }] } })}\r\n`;
  const x = await startX(inTurn(sends(paid(1)), json({}, 429), sends(paid(2)), sends(paid(3) + paid(4))));
  const rig = createRig();
  await take(x.read(rig), 4);
  expect(rig.logged).toContain("nothing limits the cost");
  expect(rig.logged.match(/X has delivered[^"]*/g)).toEqual([
    "X has delivered 2 posts, with 2 authors: up to $0.03 at list prices",
    "X has delivered 4 posts, with 4 authors: up to $0.06 at list prices",
  ]);
});

test("ends at --max-posts, and does not connect again", async () => {
  const x = await startX((response) => response.write(line(1) + line(2) + line(3)));
  const rig = createRig();
  expect(await textsOf(x.read(rig, { maxPosts: 2 }))).toEqual(["tweet 1", "tweet 2"]);
  expect(rig.waits).toEqual([]);
  expect(rig.logged).not.toContain("nothing limits");
});

describe("rules", () => {
  const others = { id: "1", value: "#theirs", tag: "another tool" };
  const ours = { id: "2", value: "#old", tag: "undertone" };

  test("new rules replace our earlier ones, and leave other tools' alone", async () => {
    const rules = [others, ours, { id: "3", value: "#kept", tag: "undertone" }];
    await setRules(apiAt((await startX(hangUp, rules)).url), ["#kept", "#new"], createRig().context);
    expect(rules.map(({ id, value }) => `${id} ${value}`)).toEqual(["1 #theirs", "3 #kept", "100 #new"]);
  });

  test("a refused rule is reported, and leaves the old ones standing", async () => {
    const rules = [ours];
    const change = setRules(apiAt((await startX(hangUp, rules)).url), ["(rain"], createRig().context);
    await expect(change).rejects.toThrow("Unmatched parenthesis");
    expect(rules).toEqual([ours]);
  });

  test("a long list is read page by page", async () => {
    const server = await startServer(
      inTurn(json({ data: [others], meta: { next_token: "t" } }), json({ data: [ours] })),
    );
    expect(await listRules(apiAt(server.url), createRig().context)).toEqual([others, ours]);
    expect(server.calls[1].url.searchParams.get("pagination_token")).toBe("t");
  });

  test("a stream with none is refused, since nothing would arrive", async () => {
    await expect(take((await startX(hangUp, [])).read())).rejects.toThrow(/no rules.*--rule/);
  });
});
