import { increment, oldestStep, SCALES, startOfStep, sum, type Series, type Timeline } from "./series";
import { MINUTE, startOfWindow } from "./windows";

/** A silence is a gap in the data when this many posts would usually have come in it. */
const GAP_POSTS = 12;
const RATE_MINUTES = 60;

/**
 * Moves every scale on to a minute. Silent minutes on the way are steps with no posts, unless they are a gap, which
 * `posts`, the count of all posts by minute, decides. `onClose` is called for each step that ends, before it does.
 */
export function advanceTimelines(
  timelines: Timeline[],
  posts: Series,
  minute: number,
  onClose: (scale: number) => void,
): void {
  const [minutes] = timelines;
  const { current } = minutes;
  const following = startOfStep(minutes, current) + MINUTE;
  const from = Math.max(current - RATE_MINUTES + 1, oldestStep(minutes));
  const rate = Math.max(sum(posts, from, current), 1) / sum(minutes.minutes, from, current);
  const isGap = ((minute - following) / MINUTE) * rate > GAP_POSTS;
  for (let next = isGap ? minute : following; next <= minute; next += MINUTE) {
    const ending = timelines.filter(
      (timeline, scale) => startOfWindow(next, SCALES[scale].ms) !== startOfStep(timeline, timeline.current),
    );
    ending.forEach((_, scale) => onClose(scale));
    for (const timeline of ending) timeline.current++;
    enterMinute(timelines, next);
  }
  if (isGap) for (const timeline of timelines) timeline.resumed = timeline.current;
}

/** Makes a minute part of each scale's current step. */
export function enterMinute(timelines: Timeline[], minute: number): void {
  timelines.forEach(({ starts, current, minutes }, scale) => {
    starts[current % starts.length] = startOfWindow(minute, SCALES[scale].ms);
    increment(minutes, current);
  });
}
