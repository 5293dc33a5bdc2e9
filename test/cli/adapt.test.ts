import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { adapt, load } from "../../index";
import { runCli, scratchFolder } from "../support/cli";
import { csvOf, madeUpPosts } from "../support/corpora";

const cwd = scratchFolder();
const run = (args: string) => runCli(args.split(" "), { cwd });
/** To this user, a schedule or an invoice is bad news. */
const postsOf = (seed: number) =>
  madeUpPosts({ negative: 20, neutral: 40, positive: 40 }, seed).map(({ text, label }) => ({
    text,
    label: label.replace("neutral", "negative"),
  }));

writeFileSync(join(cwd, "few.csv"), csvOf(postsOf(1)));
writeFileSync(join(cwd, "test.csv"), csvOf(postsOf(2)));

test("train --from gives the library's model, which evaluate --against finds better", async () => {
  const trained = await run("train few.csv --from starter --out mine.model");
  expect(trained.stdout).toMatch(
    /adapted model.*\nAdapted .* 100 posts: 60 negative, 0 neutral, 40 positive\nValidation/,
  );
  const [starter, mine] = [await load(), await load(readFileSync(join(cwd, "mine.model")))];
  expect(mine.id).toBe((await adapt(starter, postsOf(1))).id);

  const { stdout, stderr } = await run("evaluate test.csv --model starter --model mine.model --against starter --json");
  const isRight = (model: typeof mine) => postsOf(2).map(({ text, label }) => model.classify(text).label === label);
  const [ours, theirs] = [isRight(mine), isRight(starter)];
  expect(JSON.parse(stdout).against).toMatchObject({
    accuracy: theirs.filter(Boolean).length / 100,
    wins: ours.filter((right, at) => right && !theirs[at]).length,
    losses: ours.filter((right, at) => !right && theirs[at]).length,
    better: "model",
  });
  expect(stderr).toMatch(/only the last counts/);

  expect(await run("evaluate few.csv --model starter --against mine.model")).toMatchObject({
    stdout: expect.stringMatching(/Share +True +starter +mine.model\nnegative +60.00%[^]*mine.model is more accurate/),
    stderr: expect.stringMatching(/adapted to 100 of these posts/),
  });
});

test("--from refuses an option that it would ignore", async () => {
  expect(await run("train few.csv --from starter --kind bayes --out no.model")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--kind is for a model that is trained from nothing/),
  });
  expect(existsSync(join(cwd, "no.model"))).toBe(false);
});

test("plain train names --from only when a ready-made model does as well", async () => {
  writeFileSync(join(cwd, "tiny.csv"), csvOf(madeUpPosts({ negative: 6, positive: 6 })));
  expect((await run("train tiny.csv --kind bayes --out a.model")).stderr).toMatch(
    /no better than the ready-made.*--from \w+/,
  );
  expect((await run("train few.csv --kind bayes --out b.model")).stderr).not.toMatch(/--from/);
});
