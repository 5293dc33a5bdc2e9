import { NEGATIVE } from "../../post";
import { DAY } from "../windows";
import type { Span } from "./calendar";
import { totalOf, type Dataset } from "./dataset";
import { difference, type Basis, type Estimate, type Measure } from "./measures";
import { Scope, type Dates, type Figures, type Question } from "./scope";
import { pointsOf, type Point } from "./timeline";

export interface Day extends Dates {
  posts: number;
  estimate: number;
}

export interface Standing extends Figures {
  watch: string;
  /** 1 for the best. Null for a watch that is not compared, or has no value. */
  rank: number | null;
  /** How many of the reviews are of its posts in the period. */
  reviews: number;
  /** The value in `after`, less that in `before`. */
  change: Estimate | null;
  bestDay: Day | null;
  worstDay: Day | null;
}

export interface Comparison {
  timeZone: string;
  /** The dates of all posts, and those of the period. Null where there are none. */
  extent: Dates | null;
  period: Dates | null;
  before: Dates | null;
  after: Dates | null;
  basis: Basis;
  reviews: number;
  labels: string[];
  measure: Measure;
  label: string;
  /** Every watch, in the data set's order. */
  watches: Standing[];
}

/** With fewer posts, a day would be the best or the worst by chance, and a change would mean nothing. */
export const MIN_POSTS = 10;

/** Every watch's figures in a period, with the compared ones ranked. Less is better only for the negative share. */
export function compare(dataset: Dataset, question: Question): Comparison {
  const scope = new Scope(dataset, question);
  const { span, change, measure, label, labels, reader } = scope;
  const direction = measure === "share" && label === NEGATIVE ? -1 : 1;
  const figures = figuresIn(scope, span);
  const [before, after] = change ? [figuresIn(scope, change.before), figuresIn(scope, change.after)] : [];
  const days = pointsOf(scope, dataset.watches, DAY);
  const merits = figures.map(({ value }, place) =>
    value !== null && scope.rivals.includes(dataset.watches[place]) ? direction * value.estimate : NaN,
  );
  const watches = dataset.watches.map((watch, place): Standing => {
    const [earlier, later] = [before?.[place], after?.[place]].map((half) =>
      half && (half.posts >= MIN_POSTS || measure === "voice") ? half.value : null,
    );
    const ranked = rankedDays(days[place], direction);
    return {
      watch,
      rank: Number.isNaN(merits[place]) ? null : 1 + merits.filter((merit) => merit > merits[place]).length,
      ...figures[place],
      reviews: reader.reviewsIn(watch, span).length,
      change: earlier && later ? difference(later, earlier) : null,
      bestDay: ranked.length > 1 ? ranked[0] : null,
      worstDay: ranked.length > 1 ? ranked[ranked.length - 1] : null,
    };
  });
  return {
    timeZone: scope.history.calendar.timeZone,
    extent: scope.datesWithin(scope.history.extent),
    period: scope.datesWithin(span),
    before: scope.datesWithin(change?.before),
    after: scope.datesWithin(change?.after),
    basis: reader.basis,
    reviews: dataset.reviews.length,
    ...{ labels, measure, label, watches },
  };
}

function figuresIn(scope: Scope, span: Span): Figures[] {
  const { watches } = scope.dataset;
  const counts = watches.map((watch) => scope.history.counts(watch, span));
  const voices = scope.rivals.reduce((sum, watch) => sum + totalOf(counts[watches.indexOf(watch)]), 0);
  return watches.map((watch, place) => scope.figuresOf(watch, span, counts[place], voices));
}

/** The best first. */
function rankedDays(points: Point[], direction: number): Day[] {
  return points
    .flatMap(({ start, end, posts, value }) =>
      value !== null && posts >= MIN_POSTS ? [{ start, end, posts, estimate: value.estimate }] : [],
    )
    .sort((one, other) => direction * (other.estimate - one.estimate));
}
