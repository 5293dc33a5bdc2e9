import fc from "fast-check";
import { betterBy, ONE_CANDIDATE, promotionRate, RANDOM_LABELS, SUCCESSIVE } from "../../../bench/promotion/simulation";
import { closeTrial, evidenceOf, NO_TRIALS, openTrial, tallyOf } from "../../../lib/evaluation/promotion";
import { groupCopies, signaturesOf } from "../../../lib/evaluation/promotion-copies";

test("the evidence is the mean wealth of the four bets", () => {
  const wealth = (bet: number) => (1 + bet) ** 7 * (1 - bet) ** 3;
  expect(evidenceOf({ wins: 7, losses: 3 })).toBeCloseTo((wealth(0.05) + wealth(0.1) + wealth(0.2) + wealth(0.4)) / 4);
});

test("only a review that exactly one model gets right is a win or a loss", () => {
  const reviews = ["aaa", "aab", "aba", "aba", "abc"].map(([truth, serving, candidate]) => ({
    truth,
    serving,
    candidate,
  }));
  expect(tallyOf(reviews)).toMatchObject({ reviews: 5, right: 3, wins: 2, losses: 1 });
});

test("however trials open and end, the shares that they hold or have lost never pass the whole error rate", () => {
  const outcome = fc.record({ wins: fc.nat(40), losses: fc.nat(40), ends: fc.boolean() });
  fc.assert(
    fc.property(fc.array(outcome, { maxLength: 60 }), (outcomes) => {
      let [state, lost] = [NO_TRIALS, 0];
      outcomes.forEach(({ ends, ...counts }, model) => {
        state = openTrial(state, String(model));
        const trial = Object.assign(state.trials.at(-1)!, counts);
        expect(trial.share).toBeGreaterThan(0);
        if (!ends) return;
        lost += trial.share * Math.max(0, 1 - evidenceOf(counts));
        state = closeTrial(state, trial.model);
      });
      expect(state.trials.reduce((sum, { share }) => sum + share, lost + state.unspent)).toBeLessThanOrEqual(1);
    }),
  );
});

describe.each([
  ["one candidate", ONE_CANDIDATE],
  ["successive candidates", SUCCESSIVE],
])("with %s", (_name, pace) => {
  test("an equal one is promoted in at most 5% of long runs", () => {
    expect(promotionRate({ review: betterBy(0, 0.4), reviews: 1000, pace }, 400)).toBeLessThanOrEqual(0.05);
  });

  test("random labels promote nothing", () => {
    expect(promotionRate({ review: RANDOM_LABELS, reviews: 400, pace }, 20)).toBe(0);
  });

  test("one that is 8 points better is promoted within 600 reviews in 90% of runs", () => {
    expect(promotionRate({ review: betterBy(0.08, 0.15), reviews: 600, pace }, 400)).toBeGreaterThanOrEqual(0.9);
  });
});

test("near-copies with one label are grouped, and posts that only look alike are not", () => {
  const posts = [
    ["my flight was late again this morning", "negative"],
    ["RT @someone: My flight was LATE again this morning!! https://example.com/x 42", "negative"],
    ["my flight was late again this morning xqzt", "negative"],
    ["my flight was early again this morning", "positive"],
    ["so late", "negative"],
    ["so rude", "negative"],
  ].map(([text, label], place) => ({ place, signatures: signaturesOf({ text, label }) }));
  expect(groupCopies(posts).map((group) => group.map(({ place }) => place))).toEqual([[0, 1, 2], [3], [4], [5]]);
});
