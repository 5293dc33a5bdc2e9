import type { FeedbackView, Labelled } from "./view";

const RECENT_REVIEWS = 100;
const EARLIER_REVIEWS = 400;

export interface Accuracy {
  reviews: number;
  right: number;
}

/** How often whichever model was serving agreed with the latest reviews, and with those before them. */
export function reviewAccuracy(view: FeedbackView): { recent: Accuracy; earlier: Accuracy } {
  const answered = distinctReviews(view).filter(({ predicted }) => predicted !== null);
  const count = (reviews: Labelled[]): Accuracy => ({
    reviews: reviews.length,
    right: reviews.filter(({ label, predicted }) => label === predicted).length,
  });
  return {
    recent: count(answered.slice(-RECENT_REVIEWS)),
    earlier: count(answered.slice(-RECENT_REVIEWS - EARLIER_REVIEWS, -RECENT_REVIEWS)),
  };
}

/** One review of each group of near-copies, leaving out the groups that have a text among the `seen` hashes. */
export function distinctReviews(view: FeedbackView, seen: readonly number[] = []): Labelled[] {
  const hashes = new Set(seen);
  return view
    .groups()
    .filter((group) => group.every(({ hash }) => !hashes.has(hash)))
    .flatMap((group) => group.find(({ random }) => random) ?? []);
}
