import { signTest } from "../../../lib/evaluation/comparison";

// Twice the binomial tail, in exact fractions.
test.each([
  [0, 0, 1],
  [5, 5, 1],
  [5, 0, 0.0625],
  [2, 10, 0.03857421875],
  [1100, 1000, 0.0307207079],
])("%i wins and %i losses have a p-value of %d", (wins, losses, expected) => {
  expect(signTest(wins, losses)).toBeCloseTo(expected, 8);
});
