// How often the promotion rule promotes, by seeded simulation. Run: node dist/bench/promotion.js
import { markdownTable } from "../lib/format/tables";
import {
  betterBy,
  ONE_CANDIDATE,
  promotionRate,
  RANDOM_LABELS,
  SUCCESSIVE,
  type DrawReview,
} from "./promotion/simulation";

const CASES: [name: string, review: DrawReview, reviews: number, runs: number][] = [
  ["Equal", betterBy(0, 0.2), 5000, 1000],
  ["2 points worse", betterBy(-0.02, 0.2), 2000, 500],
  ["Learned from random labels", RANDOM_LABELS, 600, 100],
  ["8 points better, split on 15%", betterBy(0.08, 0.15), 600, 1000],
  ["8 points better, split on 20%", betterBy(0.08, 0.2), 600, 1000],
  ["8 points better, split on 25%", betterBy(0.08, 0.25), 600, 1000],
];

const rows = CASES.map(([name, review, reviews, runs]) => {
  const rates = [ONE_CANDIDATE, SUCCESSIVE].map((pace) => promotionRate({ review, reviews, pace }, runs));
  return [name, reviews, runs, ...rates.map((rate) => `${(100 * rate).toFixed(1)}%`)];
});
console.log(markdownTable(["Candidate", "Reviews", "Runs", "One candidate", "Successive candidates"], rows));
