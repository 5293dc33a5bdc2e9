import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runCli, scratchFolder } from "../support/cli";
import { noisyRows } from "../unit/models/fitting";

const folder = scratchFolder();
const posts = join(folder, "posts.csv");
writeFileSync(posts, ["label,text", ...noisyRows(240, ["negative", "positive"])].join("\n"));

function train(out: string, ...flags: string[]) {
  return runCli(["train", posts, "--out", join(folder, out), ...flags]);
}

test("--folds prints each fold and their mean, and still writes a model of all the posts", async () => {
  const { stdout, status } = await train("folds.model", "--kind", "bayes", "--folds", "4");
  expect(status).toBe(0);
  expect(stdout).toMatch(/Trained on +240 posts/);
  expect(stdout).toMatch(/Fold 4 +[\d.]+% +[\d.]+% +[01]\.\d+\nMean /);
});

test("--grid trains the winner, and searches only the posts that --holdout leaves", async () => {
  const grid = ["--grid", "vocabulary-size=1,500", "--grid", "smoothing=1,2", "--metric", "macro-f1"];
  const { stdout } = await train("grid.model", "--kind", "bayes", ...grid, "--holdout", "0.25", "--json");
  const result = JSON.parse(stdout);
  expect(result.grid.candidates).toHaveLength(4);
  expect(result.settings).toMatchObject({ ...result.grid.candidates[result.grid.best].options, vocabularySize: 500 });
  expect([result.crossValidation.pooled.count, result.holdout.count]).toEqual([180, 60]);
});

test("a bare --grid runs a preset's published search, less the options that have their own flag", async () => {
  const { stdout } = await train(
    "preset.model",
    "--preset",
    "hashing-1000",
    "--kind",
    "boosted",
    "--depth",
    "3",
    "--grid",
  );
  expect(stdout).toMatch(/Grid +AUC +Deviation\ntrees=10 .*\ntrees=15 .*\n\n/);
  expect(stdout).toMatch(/Fold 3 .*\nMean/);
});

test("a Bloom code's collisions are reported", async () => {
  const flags = ["--preset", "minhash-words", "--feature-encoding", "bloom", "--bloom-bits", "1"];
  expect((await train("bloom.model", ...flags)).stdout).toMatch(/Collisions +76 of 76 features/);
});

test.each([
  [["--folds", "1"], /from 2 to/],
  [["--folds", "500"], /fewer folds/],
  [["--metric", "auc"], /Add --grid/],
  [["--grid", "k=1,2", "--k", "3"], /--k is also in the grid/],
  [["--grid", "colour=red"], /"colour"/],
])("%j is refused, and no model is written", async (flags, reason) => {
  const { status, stderr } = await train("refused.model", ...flags);
  expect([status, existsSync(join(folder, "refused.model"))]).toEqual([2, false]);
  expect(stderr).toMatch(reason);
});
