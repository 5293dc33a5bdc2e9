import fc from "fast-check";
import type { WebSocket } from "ws";
import { InputError } from "../../../../lib/errors";
import { resolveSettings } from "../../../../lib/settings/setting";
import { BLUESKY, readBluesky } from "../../../../lib/sources/feeds/bluesky";
import { JetstreamProgress } from "../../../../lib/sources/feeds/bluesky-progress";
import { postsFromJson } from "../../../../lib/sources/shapes";
import { FIRST_TIME_US, jetstreamPost, startJetstream } from "../../../support/feed-servers";
import { createRig, installCursor, isolateTests, take, textsOf } from "./rig";

isolateTests();

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);
const texts = (from: number, to: number) => range(from, to).map((number) => `post ${number}`);
const cursorsOf = ({ urls }: { urls: URL[] }) => urls.map((url) => url.searchParams.get("cursor"));

/** A current host's events, ten a second: it has numbers and a clock of its own. */
function eventsOf(count: number, firstSequence: number, skewUs = 0) {
  return range(0, count).map((number) => ({
    ...jetstreamPost(number),
    cursor: firstSequence + number,
    time_us: FIRST_TIME_US + number * 100_000 + skewUs,
  }));
}

/** A sequence number is exact and inclusive, but a time rewinds to the start of the segment, here the first event. */
function replayFrom(events: ReturnType<typeof eventsOf>, cursor: number | undefined, liveFrom: number) {
  if (cursor === undefined) return events.slice(liveFrom);
  return cursor >= 1e15 ? events : events.filter((event) => event.cursor >= cursor);
}

/** Each connection gets as far as the next of `ends`, and is then closed, or with `stays` left silent. */
function startHost(events: ReturnType<typeof eventsOf>, ends: number[], stays = false) {
  return startJetstream((socket: WebSocket, url) => {
    const cursor = Number(url.searchParams.get("cursor")) || undefined;
    for (const event of replayFrom(events.slice(0, ends.shift() ?? 0), cursor, 1000))
      socket.send(JSON.stringify(event));
    if (!stays) socket.close();
  });
}

/** Only the first connection is soon given up on. A later one that works must not be, however busy the machine is. */
function impatientAtFirst(stallMs: number) {
  const rig = createRig();
  const limits = [stallMs];
  Object.defineProperty(rig.context, "stallMs", { get: () => limits.shift() ?? 30_000 });
  return rig;
}

test("the defaults are the current hosts, and find the cursor of the former default", () => {
  const addresses = resolveSettings(BLUESKY.settings, {}, {}).blueskyUrl as string[];
  expect(addresses.map((address) => new URL(address).host)).toEqual([
    "jetstream.us-east.bsky.network",
    "jetstream.us-west.bsky.network",
  ]);
  installCursor("bluesky", "wss://jetstream1.us-east.bsky.network/subscribe");
  const rig = createRig();
  // The source is never read, so nothing connects.
  readBluesky(addresses, rig.context);
  expect(rig.logged).toContain("resuming from 2026-05-28T20:26:40.000Z");
});

test("after a drop, and after a restart, it resumes by sequence number and repeats nothing", async () => {
  const [host, spare] = [await startHost(eventsOf(1040, 1), [1010, 1030, 1040]), await startHost([], [])];
  const read = (count: number) => textsOf(readBluesky([host.url, spare.url], createRig().context), count);
  expect(await read(30)).toEqual(texts(1000, 1030));
  expect(await read(10)).toEqual(texts(1030, 1040));
  expect([cursorsOf(host), cursorsOf(spare)]).toEqual([[null, "1010", "1030"], []]);
});

test.each([
  ["is silent", () => startJetstream(() => undefined)],
  ["hangs up", () => startJetstream((socket) => socket.terminate())],
  ["is overloaded", () => startJetstream(() => undefined, [429])],
  ["is gone", () => startJetstream(() => undefined, [404])],
])("when a host %s, the next is tried without a wait", async (name, start) => {
  const [broken, working] = [await start(), await startHost(eventsOf(1001, 1), [1001])];
  const rig = name === "is silent" ? impatientAtFirst(100) : createRig();
  expect(await textsOf(readBluesky([broken.url, working.url], rig.context), 1)).toEqual(["post 1000"]);
  expect(rig.waits).toEqual([]);
  expect(rig.logged).toContain(`trying ${new URL(working.url).host}`);
});

test("a host that falls silent is left for one that is asked by time, and a restart stays with that", async () => {
  const first = await startHost(eventsOf(1200, 1), [1200], true);
  const second = await startHost(eventsOf(1220, 70_001, 450_000), [1210, 1220]);
  const read = (count: number, rig = createRig()) => textsOf(readBluesky([first.url, second.url], rig.context), count);
  expect([...(await read(210, impatientAtFirst(4000))), ...(await read(10))]).toEqual(texts(1000, 1220));
  expect(cursorsOf(second)).toEqual([`${FIRST_TIME_US + 119_900_000 - 10_000_000}`, "71210"]);
});

test("it stops only when every host refuses for good", async () => {
  const hosts = [await startJetstream(() => undefined, [503, 404]), await startJetstream(() => undefined, [404, 404])];
  const rig = createRig();
  await expect(
    take(
      readBluesky(
        hosts.map(({ url }) => url),
        rig.context,
      ),
    ),
  ).rejects.toThrow(InputError);
  expect(rig.waits).toEqual([5000]);
});

test("a cursor of version 0.1 resumes on a host that rewinds, also once a second host is added", async () => {
  const events = eventsOf(5, 1).map((event, number) => ({ ...event, time_us: FIRST_TIME_US + number }));
  const [host, spare] = [await startHost(events, [5]), await startHost([], [])];
  installCursor("bluesky", host.url);
  expect(await textsOf(readBluesky([host.url, spare.url], createRig().context), 2)).toEqual(texts(3, 5));
  expect(cursorsOf(host)).toEqual([`${FIRST_TIME_US + 2}`]);
});

test("a host that has begun its numbers again is still read", () => {
  const progress = new JetstreamProgress(
    { host: "a", sequence: 900, timeUs: FIRST_TIME_US - 1, ids: [] },
    postsFromJson,
  );
  expect(progress.resumeOn("a").take(JSON.stringify(eventsOf(1, 1)[0]))).toHaveLength(1);
});

test("whatever the order of hosts, their clocks and the places of the drops, each post comes once", () => {
  const connections = fc.array(fc.record({ host: fc.nat(2), end: fc.nat(300) }), { maxLength: 6 });
  const skews = fc.array(fc.integer({ min: -4_000_000, max: 4_000_000 }), { minLength: 2, maxLength: 2 });
  const property = fc.property(connections, skews, (later, [one, other]) => {
    const logs = [eventsOf(300, 500), eventsOf(300, 1, one), eventsOf(300, 9000, other)];
    const progress = new JetstreamProgress(undefined, postsFromJson);
    const read = [{ host: 0, end: 150 }, ...later, { host: 1, end: 300 }].flatMap(({ host, end }) => {
      const { from, take } = progress.resumeOn(`${host}`);
      return replayFrom(logs[host].slice(0, end), from, 0).flatMap((event) => take(JSON.stringify(event)));
    });
    expect(read.map((post) => post.text)).toEqual(texts(0, 300));
  });
  fc.assert(property, { numRuns: 25 });
});
