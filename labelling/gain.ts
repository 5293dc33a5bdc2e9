import { wilsonInterval } from "../lib/evaluation/wilson";
import { counted, formatCount } from "../lib/format/numbers";
import type { Decisions } from "./entries";

const MILESTONES = [100, 300, 1000, 3000, 10_000];

/** What the labels so far are worth for the true shares, and what more would gain. `remaining` posts could still be drawn. */
export function describeGain(decisions: Decisions, remaining = Infinity): string {
  const labelled = [...decisions.values()].filter(({ label }) => label !== null);
  const reviews = labelled.filter(({ draw }) => draw === "random").length;
  const marginAt = (count: number): string => `±${(100 * marginOf(count, reviews + remaining)).toFixed(1)}`;
  const goals = MILESTONES.filter((count) => count > reviews && count < reviews + remaining).slice(0, 2);
  const picked = labelled.length - reviews;
  return [
    reviews === 0
      ? "There are no random labels yet."
      : `With ${counted(reviews, "random label")}, a share of all posts is known to ${marginAt(reviews)} points or better.`,
    ...goals.map((count) => `${formatCount(count)} would give ${marginAt(count)} points.`),
    ...(picked > 0
      ? [`${counted(picked, "label")} not drawn at random can teach a model, but cannot correct a share.`]
      : []),
  ].join(" ");
}

/** For a share of a half and a model that knows nothing, which is the worst case. */
function marginOf(reviews: number, posts: number): number {
  const [low, high] = wilsonInterval(reviews / 2, reviews);
  return ((high - low) / 2) * Math.sqrt(1 - reviews / posts);
}
