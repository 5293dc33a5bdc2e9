import fc from "fast-check";
import { alertsOf, postsOf, START, withNegativeShare } from "../../../bench/trends/simulation";
import { seededRandom } from "../../../lib/arrays/random";
import { OrderCheck } from "../../../lib/trends/disorder";
import { TimeOrder } from "../../../lib/trends/time-order";
import { DAY, HOUR, MINUTE } from "../../../lib/trends/windows";
import { madeUpPool } from "./pool";

const NOW = START + 1000 * DAY;

describe("merging partitions", () => {
  function merge(backlogEnds: number[]) {
    const times: number[] = [];
    const read = new Map(backlogEnds.map((_, partition) => [partition, 0]));
    const order = new TimeOrder(new Map(backlogEnds.entries()), ({ time }) => times.push(time));
    function add(partition: number, own: number[], readAt = NOW) {
      for (const time of own) {
        const offset = read.get(partition)!;
        read.set(partition, offset + 1);
        order.add({ time, offset, readAt }, partition);
      }
    }
    return { times, order, add, read };
  }

  test("a replay comes out by time, however unevenly it is read", () => {
    const steps = fc.array(fc.tuple(fc.nat(2), fc.integer({ min: 1, max: 40 })));
    const property = fc.property(fc.array(fc.nat(2), { maxLength: 200, size: "max" }), steps, (dealt, reads) => {
      const { times, order, add } = merge([0, 0, 0]);
      const logs = [0, 1, 2].map((partition) => dealt.flatMap((own, at) => (own === partition ? [at * HOUR] : [])));
      for (const [partition, count] of reads) add(partition, logs[partition].splice(0, count));
      logs.forEach((log, partition) => add(partition, log));
      order.flush();
      expect(times).toEqual(dealt.map((_, at) => at * HOUR));
    });
    fc.assert(property, { seed: 1 });
  });

  test("of two sorted files, every partition finishes the first before the second begins", () => {
    const { times, order, add } = merge([0, 0, 0]);
    const file = Array.from({ length: 300 }, (_, at) => at * HOUR);
    for (const partition of [2, 0, 1]) {
      add(
        partition,
        [...file, ...file].filter((_, at) => at % 3 === partition),
      );
    }
    order.flush();
    expect(times).toEqual([...file, ...file]);
  });

  test("a silent partition is waited for until nothing is on its way, and what is held is not committed", () => {
    const { times, order, add, read } = merge([0, 0]);
    add(0, [1, 3, 5, 7]);
    order.tick(NOW + 5000, read);
    expect([times, order.offsets(read).get(0)]).toEqual([[], 0]);
    order.complete([0, 1], NOW + 5000);
    expect([times, order.offsets(read)]).toEqual([[1, 3, 5, 7], read]);
    add(0, [9, 11], NOW + 6000);
    expect(times).toHaveLength(4);
  });

  test("one that stays silent is given up, and one that is far ahead is paused until then", () => {
    const { times, order, add, read } = merge([0, 0]);
    add(0, [...Array(10_000).keys()]);
    order.tick(NOW + 30_000, read);
    expect([order.isPaused(0), order.isPaused(1), times.length]).toEqual([true, false, 0]);
    order.tick(NOW + MINUTE, read);
    order.tick(NOW + MINUTE + 1000, read);
    expect([order.isPaused(0), times.length]).toEqual([false, 10_000]);
  });

  test("live posts wait for another partition's backlog, but not for a silent one", () => {
    const live = merge([0, 0]);
    live.add(0, [NOW - 500]);
    expect(live.times).toHaveLength(1);
    const { times, add } = merge([0, 3]);
    add(0, [NOW - 500]);
    add(1, [NOW - 2 * HOUR, NOW - HOUR, NOW - 100]);
    expect(times).toEqual([NOW - 2 * HOUR, NOW - HOUR, NOW - 500, NOW - 100]);
  });
});

describe("posts out of order", () => {
  const pick = withNegativeShare(madeUpPool(6000, []), (minute) => (minute < 2 * 1440 ? 0.2 : 0.7));
  const posts = [...postsOf({ minutes: 3 * 1440, rate: () => 1, pick }, 1)];
  const random = seededRandom(1);
  const [negative, others] = [true, false].map((wanted) =>
    posts.filter((one) => (one.label === "negative") === wanted),
  );
  function notice(list: { time: number }[]) {
    const check = new OrderCheck();
    for (const { time } of list) check.add(time);
    return check.notice();
  }

  test("in order, there is one alert and no notice, even after posts of a later time", () => {
    const after = [...posts.slice(0, 50).map((post) => ({ ...post, time: post.time + 900 * DAY })), ...posts];
    expect(alertsOf(posts)).toMatchObject([{ kind: "shift" }]);
    expect(alertsOf(after)).toEqual(alertsOf(posts));
    expect([notice(posts), notice(after)]).toEqual([undefined, undefined]);
  });

  test.each([
    [
      "shuffled",
      posts
        .map((post) => ({ post, key: random() }))
        .sort((a, b) => a.key - b.key)
        .map(({ post }) => post),
    ],
    ["newest first", posts.toReversed()],
    ["sorted by label first", [...others, ...negative]],
  ])("%s, there is no alert, and a notice", (_name, list) => {
    expect(alertsOf(list)).toEqual([]);
    expect(notice(list)).toMatch(/^[\d,]{5} posts came out of the order/);
  });
});
