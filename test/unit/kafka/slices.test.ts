import { Slicer } from "../../../lib/kafka/slices";

/** Eight records of 32 KiB, at every other offset. */
const records = Array.from({ length: 8 }, (_, index) => ({
  offset: 2 * index,
  timestamp: 0,
  key: null,
  value: Buffer.alloc(32 * 1024),
}));
const batch = { partition: 0, records, nextOffset: 17, endOffset: 17 };

afterEach(() => jest.useRealTimers());

test("slices hold each record once, and each ends where the next begins", () => {
  const slices = new Slicer().slice(batch);
  expect(slices.flatMap((slice) => slice.records.map(({ offset }) => offset))).toEqual([0, 2, 4, 6, 8, 10, 12, 14]);
  expect(slices.map(({ nextOffset }) => nextOffset)).toEqual([4, 8, 12, 17]);
});

test("slices grow until a fetch is whole, and are small again under a quota or after a quiet time", () => {
  jest.useFakeTimers();
  const slicer = new Slicer();
  function fetch(areWritesSlow = false) {
    const { length } = slicer.slice(batch);
    slicer.adapt(areWritesSlow);
    return length;
  }
  expect([fetch(), fetch(), fetch(), fetch(true), fetch(true), fetch(), fetch()]).toEqual([4, 2, 1, 1, 4, 4, 2]);
  jest.advanceTimersByTime(11_000);
  slicer.adapt(false);
  expect(fetch()).toBe(4);
});
