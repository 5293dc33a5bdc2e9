import { MAX_MESSAGE_BYTES } from "../../../../lib/sources/feeds/feed";
import { readMastodon } from "../../../../lib/sources/feeds/mastodon";
import { hangUp, inTurn, json, mastodonStatus, startServer, type Answer } from "../../../support/feed-servers";
import { apiAt, createRig, cutInsideEmoji, isolateTests, NOW, take, textsOf, TOKEN, writeApart } from "./rig";

isolateTests();

const event = (name: string, data: unknown) => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
const update: Answer = (response) => response.write(event("update", mastodonStatus(1)));

test("turns updates into plain text, and passes over heartbeats, edits and deletions", async () => {
  const status = mastodonStatus(3, "<p>tea &amp; cake 😋<br>at <a href='#'>#<span>five</span></a></p>");
  const others = [
    ":)\n",
    event("delete", 1),
    ":thump\n",
    event("status.update", mastodonStatus(2)),
    event("update", 0),
  ];
  const server = await startServer((response) =>
    writeApart(response, [...others, ...cutInsideEmoji(event("update", status))]),
  );
  expect(await take(readMastodon(apiAt(server.url), undefined, createRig().context), 1)).toMatchObject([
    { id: "3", text: "tea & cake 😋\nat #five", author: "user_1", source: "mastodon" },
  ]);
  expect(server.calls[0].url.href).toBe(`${server.url}/api/v1/streaming/public`);
  expect(server.calls[0].headers.authorization).toBe(`Bearer ${TOKEN}`);
});

test("outlasts a drop, a rate limit and an endless event, on a hashtag's stream", async () => {
  const limited = json({}, 429, {
    "x-ratelimit-remaining": 0,
    "x-ratelimit-reset": new Date(NOW + 30_250).toISOString(),
  });
  const endless: Answer = (response) => response.write(`event: update\ndata: ${"x".repeat(MAX_MESSAGE_BYTES + 1)}`);
  const server = await startServer(inTurn(hangUp, limited, endless, update));
  const rig = createRig();
  expect(await textsOf(readMastodon(apiAt(server.url), "perú", rig.context), 1)).toEqual(["status 1"]);
  expect(rig.waits).toEqual([250, 30_000, 500]);
  expect(rig.logged).toContain("never ends");
  expect(server.calls[3].url.href).toBe(`${server.url}/api/v1/streaming/hashtag?tag=per%C3%BA`);
});

test.each([
  [{ spoiler_text: "sad <news>" }, "<p>it rained</p>", "sad <news>\n\nit rained"],
  [{ reblog: { spoiler_text: "theirs", content: "<p>boosted</p>" } }, "", "theirs\n\nboosted"],
  [{}, '<p class="quote-inline">RE: <a href="#"><span>https://</span>a.test/1</a></p><p>so true</p>', "so true"],
  [{}, '<p>yes<span class="quote-inline"><br>RE: <a><span>https://</span>a.test/1</a></span> indeed</p>', "yes indeed"],
  [{}, "<p>RE: quote-inline is a class</p>", "RE: quote-inline is a class"],
])("reads %j with %s", async (fields, content, text) => {
  const status = { ...mastodonStatus(1, content), ...fields };
  const server = await startServer((response) => response.write(event("update", status)));
  expect(await textsOf(readMastodon(apiAt(server.url), undefined, createRig().context), 1)).toEqual([text]);
});

test.each([
  ["only deletions", event("delete", 1), 1],
  ["posts", event("update", mastodonStatus(1)), 0],
])("says once that a minute gave no post: %s", async (_name, text, warnings) => {
  // Every other connection is refused, which moves the rig's clock on by a minute or more.
  const sends: Answer = (response) => response.end(text);
  const server = await startServer(inTurn(sends, json({}, 429), sends, json({}, 429), sends));
  const rig = createRig({ stopAtWait: 5 });
  await take(readMastodon(apiAt(server.url), undefined, rig.context));
  expect(rig.logged.split("no post for a minute").length - 1).toBe(warnings);
});

test("follows a redirect within the server", async () => {
  const server = await startServer(inTurn(json({}, 301, { location: "/streaming" }), update));
  await take(readMastodon(apiAt(server.url), undefined, createRig().context), 1);
  expect(server.calls[1]).toMatchObject({ headers: { authorization: `Bearer ${TOKEN}` } });
  expect(server.calls[1].url.pathname).toBe("/streaming");
});

test("does not take the token to another server", async () => {
  const other = await startServer(update);
  const server = await startServer(json({}, 301, { location: other.url }));
  const reading = take(readMastodon(apiAt(server.url), undefined, createRig().context));
  await expect(reading).rejects.toThrow(`redirects to ${other.url}`);
  expect(other.calls).toEqual([]);
});

test("stops at a refused token, with the server's reason", async () => {
  const server = await startServer(json({ error: "Invalid access token" }, 401));
  const reading = take(readMastodon(apiAt(server.url), undefined, createRig().context));
  await expect(reading).rejects.toThrow("HTTP 401 (Invalid access token). Check TOKEN_SETTING.");
});
