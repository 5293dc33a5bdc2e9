import { paceOf, SLICE_MS } from "../../../lib/stream/pacing";

afterEach(() => jest.restoreAllMocks());

test("the training lane takes shorter slices only while live posts are arriving", () => {
  const clock = jest.spyOn(performance, "now").mockReturnValue(10_000);
  const [live, training] = [paceOf("foreground"), paceOf("background")];
  expect(training.startSlice()).toBe(10_000 + SLICE_MS);
  expect(live.startSlice()).toBe(10_000 + SLICE_MS);
  expect(training.startSlice()).toBe(10_001);
  clock.mockReturnValue(12_000);
  expect(training.startSlice()).toBe(12_000 + SLICE_MS);
});
