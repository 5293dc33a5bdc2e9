import fc from "fast-check";
import { formatEvaluation } from "../../../lib/evaluation/format";
import { Tally } from "../../../lib/evaluation/tally";
import { wilsonInterval } from "../../../lib/evaluation/wilson";

type Row = [truth: string, scores: number[], label?: string];

function evaluate(labels: string[], rows: Row[]) {
  const tally = new Tally(labels);
  for (const [truth, scores, label] of rows) {
    const confidence = Math.max(...scores);
    const matched = new Set(scores).size > 1;
    tally.add(truth, { label: label ?? labels[scores.indexOf(confidence)], confidence, scores, matched });
  }
  return tally.report();
}

const two = (truth: string, positive: number, label?: string): Row => [truth, [1 - positive, positive], label];
const TWO = ["negative", "positive"];

describe("Tally", () => {
  const rows = [
    ...[0.95, 0.85, 0.65, 0.35].map((score) => two("positive", score)),
    ...[0.75, 0.15].map((score) => two("negative", score)),
  ];

  test("gives the figures of a table worked out from their formulas", () => {
    const report = evaluate(TWO, rows);
    expect(report.confusion).toEqual({
      negative: { negative: 1, positive: 1 },
      positive: { negative: 1, positive: 3 },
    });
    expect(report.perClass.positive).toEqual({
      precision: 0.75,
      recall: 0.75,
      f1: 0.75,
      support: 4,
      predicted: 4,
      auc: 0.75,
    });
    expect(report).toMatchObject({
      count: 6,
      accuracy: 4 / 6,
      macroF1: 0.625,
      macroRecall: 0.625,
      auc: 0.75,
      noMatch: 0,
    });
    // Bins: 0.65 twice with one right; 0.75 wrong; 0.85 twice, both right; 0.95 right.
    expect(report.calibrationError).toBeCloseTo((0.3 + 0.75 + 0.3 + 0.05) / 6);
  });

  test("counts true labels that the model lacks, and says so", () => {
    const report = evaluate(TWO, [...rows, two("neutral", 0.9), two("neutral", 0.5, "neutral")]);
    expect(report).toMatchObject({ count: 8, accuracy: 5 / 8, noMatch: 1 / 8, auc: 0.75, unknownLabels: ["neutral"] });
    expect(report.onKnownLabels).toEqual({ count: 6, accuracy: 4 / 6 });
    expect(report.macroRecall).toBeCloseTo((0.5 + 0.5 + 0.75) / 3);
    expect(formatEvaluation(report)).toMatch(/no class for "neutral".* 2 of.*\n.*other 6, accuracy is 66.67%/);
  });

  test("counts a neutral answer as wrong, without making neutral a class of the means", () => {
    const report = evaluate(TWO, [two("positive", 0.9), two("positive", 0.55, "neutral"), two("negative", 0.1)]);
    expect(report).toMatchObject({ accuracy: 2 / 3, macroRecall: 0.75, unknownLabels: [] });
    expect(report.confusion.positive.neutral).toBe(1);
  });

  test("gives the AUC that comparing every pair gives", () => {
    const score = fc.integer({ min: 0, max: 1000 }).map((step) => step / 1000);
    const scores = fc.array(fc.oneof(score, fc.constantFrom(1e-9, 1e-12, 1 - 1e-9)), { minLength: 1 });
    const property = fc.property(scores, scores, (highs, lows) => {
      const wins = highs.flatMap((high) => lows.map((low) => (Math.sign(high - low) + 1) / 2));
      const report = evaluate(TWO, [...highs.map((s) => two("positive", s)), ...lows.map((s) => two("negative", s))]);
      expect(report.perClass.positive.auc).toBeCloseTo(wins.reduce((sum, win) => sum + win) / wins.length, 10);
    });
    fc.assert(property);
  });

  test("has no AUC for one class, and no NaN for no posts", () => {
    expect(evaluate(TWO, [two("positive", 0.9)]).auc).toBeNull();
    expect(formatEvaluation(evaluate(TWO, []))).not.toContain("NaN");
  });

  test("treats any label as data, in JSON and on a terminal", () => {
    const report = evaluate(["__proto__", "\x1b[2J"], [two("__proto__", 0.1), two("constructor", 0.9)]);
    expect(JSON.stringify(report.confusion)).toContain('"__proto__":{"\\u001b[2J":0,"__proto__":1,"constructor":0}');
    expect(formatEvaluation(report)).not.toContain("\x1b");
  });

  test("refuses a column of ids as labels", () => {
    const ids = Array.from({ length: 1000 }, (_, id) => two(String(id), 0.9));
    expect(() => evaluate(TWO, ids)).toThrow(/which column is read as the label/);
  });
});

test.each([
  [81, 100],
  [0, 20],
  [1, 29],
])("the ends of Wilson's interval for %d of %d lie 1.96 of their own standard errors away", (successes, trials) => {
  const ends = wilsonInterval(successes, trials);
  expect(ends[0]).toBeLessThan(ends[1]);
  for (const end of ends) {
    expect(Math.abs(end - successes / trials)).toBeCloseTo(1.96 * Math.sqrt((end * (1 - end)) / trials), 4);
  }
});
