import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { load, readPosts, train } from "../../index";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { csvOf, madeUpPosts } from "../support/corpora";

const cwd = scratchFolder();
const posts = madeUpPosts({ negative: 100, positive: 100 });
const run = (args: string, input?: string) => runCli(args.split(" "), { cwd, input });
const bytesOf = (name: string) => readFileSync(join(cwd, name));

writeFileSync(join(cwd, "posts.csv"), csvOf(posts));

describe("undertone train", () => {
  test("prints what it chose and how well it did, as flags that give the same settings", async () => {
    const { stdout, status } = await run("train posts.csv --kind linear --out new/folder/a.model");
    expect(status).toBe(0);
    expect(stdout).toMatch(/200 posts: 100 negative, 100 positive/);
    expect(stdout).toMatch(/Validation +accuracy [\d.]+%.*the best of \d+ settings/);
    await run(`train posts.csv --kind linear --no-tune --out b.model ${/Settings +(.*)/.exec(stdout)![1]}`);
    const [first, second] = await Promise.all(["new/folder/a.model", "b.model"].map((name) => load(bytesOf(name))));
    expect(second.classify("love the train").scores).toEqual(first.classify("love the train").scores);
  });

  test("reads stdin, evaluates on a hold-out, and reports in JSON", async () => {
    const { stdout, stderr } = await run(
      "train - --holdout 0.25 --json --out c.model",
      `${csvOf(posts)},no label here\n`,
    );
    const report = JSON.parse(stdout);
    expect(report).toMatchObject({ kind: "lsh", trainedOn: 150, unlabelled: 1, holdout: { count: 50 } });
    expect(report.holdout.accuracy).toBeGreaterThan(0.9);
    expect(report.model).toBe((await load(bytesOf("c.model"))).id);
    expect(stderr).toMatch(/1 post with no label/);
  });

  test("labels posts by their emoticons, which the model never sees", async () => {
    const lines = posts.map(({ text, label }) => `${text} ${label === "positive" ? ":)" : ":("}\n`);
    writeFileSync(join(cwd, "faces.txt"), lines.join(""));
    expect((await run("train faces.txt --label-by emoticons --features words --out d.model")).status).toBe(0);
    const model = await load(bytesOf("d.model"));
    expect(["love", "awful", ":)"].map((text) => model.classify(text).label)).toEqual([
      "positive",
      "negative",
      "neutral",
    ]);
  });

  test("makes a lexicon model from no file", async () => {
    await run("train --kind lexicon --out e.model");
    expect((await load(bytesOf("e.model"))).kind).toBe("lexicon");
  });

  test.each([
    ["--out x.model", /Name a file/],
    ["posts.csv --out posts.csv", /holds the posts/],
    ["posts.csv --out .", /is a folder/],
    ["posts.csv --out posts.csv/x.model", /Cannot write/],
    ["posts.csv --out x.model --label-column none", /--label-by/],
    ["posts.csv --out x.model --bands 0", /from 1 to 1024/],
    ["posts.csv --out x.model --holdout 1", /between 0 and 1/],
    ["posts.csv --out x.model --penalty 0.1", /--penalty is for linear.*--kind/],
    ["posts.csv --out x.model --preset best", /Choose one of: accurate/],
    ["posts.csv --out x.model --stop-words klingon", /no stop words for "klingon"/],
    ["posts.csv --out x.model --min-count 5000", /no feature/i],
  ])("refuses %s", async (args, message) => {
    const { status, stderr } = await run(`train ${args}`);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
    expect(existsSync(join(cwd, "x.model"))).toBe(false);
  });
});

describe("the library", () => {
  test("trains, saves, loads, classifies and evaluates exactly as the commands do", async () => {
    await run("train posts.csv --keep-texts --out command.model");
    const trained = await train(posts.toReversed(), { keepTexts: true });
    await trained.save(join(cwd, "library.model"));
    expect(bytesOf("library.model").equals(bytesOf("command.model"))).toBe(true);

    const model = await load(join(cwd, "library.model"));
    const [line] = jsonLines((await run("predict --text lovely --explain --model command.model")).stdout);
    expect(model.classify({ id: line.id, text: "lovely" }, { explain: true })).toEqual(line);
    const figures = JSON.parse((await run("evaluate posts.csv --json --model command.model")).stdout);
    expect(figures).toMatchObject(JSON.parse(JSON.stringify(await model.evaluate(readPosts(join(cwd, "posts.csv"))))));
  });

  test("tells a caller in plain JavaScript what was wrong", async () => {
    await expect(train("posts.csv" as never)).rejects.toThrow(/readPosts/);
    await expect(train([{ text: "hi", label: 1 }] as never)).rejects.toThrow(/label must be a string/);
    await expect(load(join(cwd, "posts.csv"))).rejects.toThrow(/posts.csv: This is not an Undertone model/);
    const model = await train([], { kind: "lexicon" });
    expect(() => model.classify(null as never)).toThrow(/text must be a string/);
  });
});
