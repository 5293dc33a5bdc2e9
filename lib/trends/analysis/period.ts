import { InputError } from "../../errors";
import { parseWindow } from "../window-choice";
import { DAY, HOUR, MINUTE } from "../windows";
import type { Span } from "./calendar";
import { EVERY_POST, totalOf } from "./dataset";
import { ALL_TIME, type History } from "./history";
import { stretchesOf } from "./stretches";

export interface PeriodQuestion {
  /** A date or a time, as `Calendar.read` takes it. */
  from?: string;
  /** A date counts to the end of its day. */
  to?: string;
  /** A length such as `7d`, which ends with the newest post, or `stretch` for all since the last long silence. */
  last?: string;
}

/** Two spans of the same length, between which change is measured. */
export interface Change {
  before: Span;
  after: Span;
}

export interface Period {
  span: Span;
  change?: Change;
}

const MIN_SILENCE = 7 * DAY;
/** A stretch with no more posts than this, and under a hundredth of them all, is some wrong dates. */
const MAX_STRAY_POSTS = 20;

/** A chosen period is compared with the one before. The whole history has none, so its halves are compared. */
export function periodOf(history: History, { from, to, last }: PeriodQuestion): Period {
  const { calendar, extent } = history;
  const isBounded = from !== undefined || to !== undefined;
  if (isBounded && last !== undefined) throw new InputError('Give "last", or "from" and "to", but not both.');
  const asked: Span = [
    from === undefined ? -Infinity : calendar.read(from)[0],
    to === undefined ? Infinity : calendar.read(to)[1],
  ];
  if (asked[0] >= asked[1]) throw new InputError("The period ends before it starts.");
  const length = last === undefined || last === "stretch" ? undefined : parseWindow(last, "last");
  if (extent === undefined) return { span: asked };
  if (isBounded) return withPeriodBefore(history, asked);
  if (length !== undefined) {
    const end = calendar.endOf(extent[1] - 1, length > DAY && length % DAY === 0 ? DAY : unitOf(length));
    return withPeriodBefore(history, [calendar.shift(end, -length), end]);
  }
  const stretches = mainStretches(history);
  const days = stretches[stretches.length - 1];
  const windows = history.windows(EVERY_POST, days, history.dataset.lengths[0]);
  const newest: Span = [windows.at(0)?.span[0] ?? days[0], windows.at(-1)?.span[1] ?? days[1]];
  const isAll = last === undefined || (newest[0] <= extent[0] && newest[1] >= extent[1]);
  return { span: isAll ? ALL_TIME : newest, change: halvesOf(history, newest) };
}

/** The unit to which a span of this length is rounded. */
function unitOf(length: number): number {
  return [DAY, HOUR].find((unit) => length >= 2 * unit && length % unit === 0) ?? MINUTE;
}

function withPeriodBefore(history: History, asked: Span): Period {
  const { calendar } = history;
  const span = history.widen(asked);
  const [start, end] = span.map((edge, side) => (Number.isFinite(edge) ? edge : history.withinExtent(span)[side]));
  const clockLength = end + calendar.offsetAt(end) - start - calendar.offsetAt(start);
  if (start >= end) return { span };
  const before: Span = [clockLength % DAY === 0 ? calendar.shift(start, -clockLength) : 2 * start - end, start];
  return { span, change: { before, after: [start, end] } };
}

function halvesOf({ calendar, dataset }: History, [from, to]: Span): Change | undefined {
  const unit = [DAY, HOUR, MINUTE].find((length) => to - from >= 2 * length && length >= dataset.lengths[0]);
  if (unit === undefined) return undefined;
  const end = calendar.endOf(to - 1, unit);
  const half = Math.floor(Math.round((end - calendar.startOf(from, unit)) / unit) / 2) * unit;
  const middle = calendar.shift(end, -half);
  return { before: [calendar.shift(middle, -half), middle], after: [middle, end] };
}

function mainStretches(history: History): Span[] {
  const { calendar } = history;
  const days = history.bins(EVERY_POST, ALL_TIME, DAY).map(({ span }) => span);
  const stretches = stretchesOf(days, MIN_SILENCE).map(([start, end]) =>
    history.widen([calendar.startOf(start, DAY), calendar.endOf(end - 1, DAY)]),
  );
  const postsIn = (span: Span): number => totalOf(history.counts(EVERY_POST, span));
  const stray = Math.min(MAX_STRAY_POSTS, postsIn(ALL_TIME) / 100);
  const main = stretches.filter((stretch) => postsIn(stretch) > stray);
  return main.length > 0 ? main : stretches;
}
