import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { InputError } from "../../../../lib/errors";
import { sleep } from "../../../../lib/process/waiting";
import { homePath } from "../../../../lib/settings/home";
import { readBluesky } from "../../../../lib/sources/feeds/bluesky";
import type { PostBatch } from "../../../../lib/sources/source";
import { FIRST_TIME_US, jetstreamPost, replaying, startJetstream } from "../../../support/feed-servers";
import { describeWith, findData } from "../../../support/needs";
import { createRig, cutInsideEmoji, isolateTests, take, textsOf } from "./rig";

isolateTests();

const cursorsOf = (urls: URL[]) => urls.map((url) => url.searchParams.get("cursor"));
const cursorFile = () => homePath("cursors", readdirSync(homePath("cursors"))[0]);

test("keeps new posts, and passes over other events and unreadable messages", async () => {
  const post = jetstreamPost(1);
  const server = await startJetstream((socket) => {
    socket.send(JSON.stringify({ ...post, commit: { ...post.commit, operation: "delete" } }));
    socket.send(JSON.stringify({ did: post.did, time_us: post.time_us, kind: "identity" }));
    for (const junk of ["{not json", "null", '{"error":"ConsumerTooSlow"}']) socket.send(junk);
    const [start, end] = cutInsideEmoji(JSON.stringify(jetstreamPost(2, "so good 😂")));
    socket.send(start, { binary: false, fin: false });
    socket.send(end, { binary: false });
  });
  const rig = createRig();
  expect(await take(readBluesky([server.url], rig.context), 1)).toMatchObject([
    { id: "at://did:plc:user1/app.bsky.feed.post/k2", text: "so good 😂", source: "bluesky", lang: "en" },
  ]);
  expect(server.urls[0].searchParams.get("wantedCollections")).toBe("app.bsky.feed.post");
  expect(rig.logged).toContain("skipped a message");
});

test("after each drop it goes on from its last event, with none lost or repeated", async () => {
  const events = [jetstreamPost(1), jetstreamPost(2)];
  const sameMicrosecond = { ...jetstreamPost(3), time_us: FIRST_TIME_US + 2 };
  const later = [sameMicrosecond, jetstreamPost(4)];
  const server = await startJetstream((socket, url) => {
    replaying(events)(socket, url);
    events.push(...later.splice(0, 1));
    socket.ping("", false, () => socket.terminate());
  });
  const texts = await textsOf(readBluesky([server.url], createRig().context), 4);
  expect(texts).toEqual(["post 1", "post 2", "post 3", "post 4"]);
  expect(cursorsOf(server.urls)).toEqual([null, `${FIRST_TIME_US + 2}`, `${FIRST_TIME_US + 2}`]);
});

test("a new run resumes after the last acknowledged post, not the last one read", async () => {
  let send = (_number: number) => {};
  const server = await startJetstream((socket) => {
    send = (number) => socket.send(JSON.stringify(jetstreamPost(number)));
    send(server.urls.length === 1 ? 1 : 4);
  });
  const batches: PostBatch[] = [];
  for await (const batch of readBluesky([server.url], createRig().context)) {
    if (batches.push(batch) === 3) break;
    send(batches.length + 1);
  }
  expect(readdirSync(homePath())).toEqual([]);
  await batches[1].acknowledge!();
  await batches[0].acknowledge!();
  expect(JSON.parse(readFileSync(cursorFile(), "utf8"))).toMatchObject({ version: 1 });

  for (const options of [{}, { cursorScope: "elsewhere" }, { fresh: true }]) {
    await take(readBluesky([server.url], createRig(options).context), 1);
  }
  expect(cursorsOf(server.urls)).toEqual([null, `${FIRST_TIME_US + 2}`, null, null]);
});

test.each(["", "null", '{"version":2,"position":{"timeUs":1,"ids":[]}}', '{"version":1,"position":{"timeUs":"x"}}'])(
  "refuses the cursor file %j, and names the way on",
  async (content) => {
    const server = await startJetstream(replaying([jetstreamPost(1)]));
    await take(readBluesky([server.url], createRig().context), 1);
    writeFileSync(cursorFile(), content);
    expect(() => readBluesky([server.url], createRig().context)).toThrow(/cannot be read.*--fresh/s);
  },
);

test("goes on, with a warning, when the cursor cannot be saved", async () => {
  writeFileSync(homePath("cursors"), "a file where the folder should be");
  const server = await startJetstream(replaying([jetstreamPost(1), jetstreamPost(2)]));
  const rig = createRig();
  expect(await take(readBluesky([server.url], rig.context), 2)).toHaveLength(2);
  expect(rig.logged.match(/cursor cannot be saved/g)).toHaveLength(1);
});

test("backs off from a refused handshake by its status, and stops at one that cannot pass", async () => {
  const server = await startJetstream(() => undefined, [503, 502, 429, 404]);
  const rig = createRig();
  await expect(take(readBluesky([server.url], rig.context))).rejects.toThrow(InputError);
  expect(rig.waits).toEqual([5000, 10_000, 60_000]);
});

test("reconnects when the server falls silent", async () => {
  const server = await startJetstream(() => undefined);
  const rig = createRig({ stallMs: 50, stopAtWait: 2 });
  await take(readBluesky([server.url], rig.context));
  expect(rig.logged).toContain("silent for 0.05 s");
  expect(rig.waits).toEqual([250, 500]);
});

test("a slow reader holds the server back, is no stall, and misses nothing", async () => {
  const total = 1000;
  let written = 0;
  const server = await startJetstream(async (socket) => {
    for (; written < total; written++) {
      const event = { ...jetstreamPost(written), padding: "x".repeat(64_000) };
      await new Promise((resolve) => socket.send(JSON.stringify(event), resolve));
    }
  });
  const rig = createRig({ stallMs: 1500 });
  const texts: string[] = [];
  for await (const { posts } of readBluesky([server.url], rig.context)) {
    if (texts.length === 0) {
      await sleep(2000);
      // The rest of the allowance is for the kernel's buffers.
      expect(written).toBeLessThan(total / 2);
    }
    expect(posts.length * 64_000).toBeLessThan(2_000_000);
    if (texts.push(...posts.map((post) => post.text)) === total) break;
  }
  expect(texts).toEqual(Array.from({ length: total }, (_, number) => `post ${number}`));
  expect(server.urls).toHaveLength(1);
});

test("ends quietly when its signal fires", async () => {
  const rig = createRig();
  const server = await startJetstream(rig.stop);
  expect(await take(readBluesky([server.url], rig.context))).toEqual([]);
  expect(rig.waits).toEqual([]);
});

const recording = findData("wire/jetstream.jsonl");
describeWith({ "wire/jetstream.jsonl": recording }, "a recording of the real Jetstream", () => {
  test("gives each of its new posts", async () => {
    const lines = readFileSync(recording!, "utf8").trim().split("\n");
    const events = lines.map((line) => JSON.parse(line));
    const created = events.filter(
      ({ commit }) => commit?.operation === "create" && commit.collection.endsWith(".post"),
    );
    const server = await startJetstream(replaying(events));
    const texts = await textsOf(readBluesky([server.url], createRig().context), created.length);
    expect(texts).toEqual(created.map(({ commit }) => commit.record.text));
  });
});
