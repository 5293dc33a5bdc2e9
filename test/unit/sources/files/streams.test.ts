import fc from "fast-check";
import { hashText } from "../../../../lib/sources/fields/stable-id";
import { filterPosts, type Filters } from "../../../../lib/sources/filter";
import { atRate, atSpeed } from "../../../../lib/sources/pace";
import { SeenHashes } from "../../../../lib/sources/seen-hashes";
import { sortByDate } from "../../../../lib/sources/sort-by-date";
import type { PostSource } from "../../../../lib/sources/source";
import { postsOf, sourceOf } from "../../../support/reading";

// A clock that moves only when someone sleeps.
let mockNow = 0;
jest.mock("../../../../lib/process/waiting", () => ({
  sleep: async (milliseconds: number) => (mockNow += milliseconds),
}));

describe("filters", () => {
  const posts = [
    { id: "a", text: "Good  day", createdAt: 10, lang: "en-GB" },
    { id: "b", text: "good day ", createdAt: 20, lang: "es" },
    { id: "c", text: "bad day", createdAt: null, lang: null },
  ];

  test.each<[Filters, string]>([
    [{}, "abc"],
    [{ dedupe: true }, "ac"],
    [{ since: 20 }, "b"],
    [{ until: 20 }, "a"],
    [{ match: /good/gi }, "ab"],
    [{ lang: ["en"] }, "a"],
    [{ dedupe: true, since: 20 }, "b"],
  ])("%p keeps %s", async (filters, ids) => {
    const kept = await postsOf(filterPosts(sourceOf(posts.slice(0, 1), posts.slice(1)), filters));
    expect(kept.map((post) => post.id).join("")).toBe(ids);
  });

  test("seen hashes agree with a Set as they grow, and when full never take a new one for a repeat", () => {
    const [seen, small, plain] = [new SeenHashes(), new SeenHashes(64), new Set<string>()];
    const disagreements = Array.from({ length: 100_000 }, (_, index) => `text ${(index * 7) % 60_001}`).filter(
      (text) => {
        const isNew = plain.size < plain.add(text).size;
        return seen.add(hashText(text)) !== isNew || (!small.add(hashText(text)) && isNew);
      },
    );
    expect(disagreements).toEqual([]);
  });
});

test("sorting by date through runs on disk equals a stable sort in memory", async () => {
  const times = fc.array(fc.option(fc.nat(50)), { maxLength: 900, size: "max" });
  await fc.assert(
    fc.asyncProperty(times, fc.constantFrom(20_000, 60_000, 1e9), async (dates, runLength) => {
      const posts = dates.map((createdAt, index) => ({ id: String(index), createdAt }));
      const expected = posts.toSorted((one, other) => (one.createdAt ?? 99) - (other.createdAt ?? 99));
      const sorted = await postsOf(sortByDate(sourceOf(posts), runLength));
      expect(sorted.map((post) => post.id)).toEqual(expected.map((post) => post.id));
    }),
    { numRuns: 25 },
  );
});

describe("pacing", () => {
  beforeEach(() => {
    mockNow = 0;
    jest.spyOn(performance, "now").mockImplementation(() => mockNow);
  });
  afterEach(() => jest.restoreAllMocks());

  async function arrivals(source: PostSource, onBatch = () => {}) {
    const times: number[] = [];
    for await (const batch of source) {
      times.push(...batch.posts.map(() => mockNow));
      onBatch();
    }
    return times;
  }

  test("a rate spreads posts evenly, within and across batches", async () => {
    expect(await arrivals(atRate(sourceOf([{}, {}, {}], [{}]), 100))).toEqual([0, 10, 20, 30]);
  });

  test("a speed divides the gaps between dates, and does not wait for a post that is out of order", async () => {
    const posts = [5000, 6000, 1000, null, 9000].map((createdAt) => ({ createdAt }));
    expect(await arrivals(atSpeed(sourceOf(posts), 10))).toEqual([0, 100, 100, 100, 400]);
    await expect(arrivals(atSpeed(sourceOf([{}]), 10))).rejects.toThrow("--speed needs dates");
  });

  test("after a stall, at most a second is made up for", async () => {
    const times = await arrivals(atRate(sourceOf(Array(100).fill({})), 10), () => (mockNow ||= 60_000));
    expect(times.filter((time) => time === 60_000)).toHaveLength(11);
  });

  test("a batch is acknowledged only with its last post, and a signal ends the source", async () => {
    async function* acknowledged(): PostSource {
      yield { posts: await postsOf(sourceOf([{}, {}, {}])), acknowledge: async () => undefined };
    }
    const marks: boolean[] = [];
    for await (const batch of atRate(acknowledged(), 10)) marks.push(batch.acknowledge !== undefined);
    expect(marks).toEqual([false, false, true]);
    const controller = new AbortController();
    expect(await arrivals(atRate(acknowledged(), 10, controller.signal), () => controller.abort())).toHaveLength(1);
  });
});
