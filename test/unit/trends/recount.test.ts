import { History } from "../../../lib/trends/history";
import { Recount } from "../../../lib/trends/recount";
import { toWatch } from "../../../lib/trends/watch";
import { DAY, HOUR, postsIn, WINDOW_SIZES } from "../../../lib/trends/windows";

/** Four days of four posts each. The former words matched `before` of them, and the present ones match the last two. */
function countBack(before: number, since: number, retainedFrom: number) {
  const times = [0, 1, 2, 3].flatMap((day) => [0, 1, 2, 3].map((hour) => day * DAY + hour * HOUR));
  const history = new History();
  for (const time of times) history.add(time % DAY < before * HOUR ? ["all", "w"] : ["all"], "up", time);
  const recount = new Recount([toWatch({ name: "w", words: ["tea"], since })], history);
  for (const time of times.filter((own) => own >= retainedFrom)) {
    recount.add(time % DAY >= 2 * HOUR ? ["all", "w"] : ["all"], "up", time, false);
  }
  const lastKept = recount.replace("w");
  const days = [0, 1, 2, 3].map((day) => postsIn(history.tables.day.get("w", day * DAY)));
  const totals = WINDOW_SIZES.map((size) =>
    history.tables[size].windowsOf("w").reduce((sum, one) => sum + postsIn(one), 0),
  );
  expect(new Set(totals).size).toBe(1);
  return { days, lastKept };
}

test("a new watch is counted from the very time", () => {
  expect(countBack(0, DAY + 3 * HOUR, 0)).toEqual({ days: [0, 1, 2, 2], lastKept: undefined });
});

test("an edited watch has whole days replaced, and keeps the earlier ones", () => {
  expect(countBack(3, DAY + 3 * HOUR, 0)).toEqual({ days: [3, 2, 2, 2], lastKept: 0 });
});

test("a day whose posts are no longer all retained keeps its counts", () => {
  expect(countBack(3, 0, DAY + 3 * HOUR)).toEqual({ days: [3, 3, 2, 2], lastKept: DAY });
});
