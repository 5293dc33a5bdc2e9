import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readLabelled } from "../../labelling/read-labelled";
import { readPosts } from "../../lib/sources/files/read-posts";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { useLabelCommand } from "../support/labelling";
import { call, postJson } from "../support/monitor";

const folder = scratchFolder();
const startLabelling = useLabelCommand();

function writePosts(name: string, texts: string[]) {
  const path = join(folder, name);
  writeFileSync(path, texts.map((text) => `${JSON.stringify({ text })}\n`).join(""));
  return path;
}

async function stateOf(url: string) {
  return JSON.parse((await call(url, "/api/state")).text);
}

async function decide(url: string, labels: string[]) {
  for (const label of labels) {
    const { current } = await stateOf(url);
    expect((await postJson(url, "/api/decide", { key: current.key, label })).status).toBe(200);
  }
}

test.each([
  ["sentiments", ["negative", "neutral", "positive"]],
  ["other classes", ["joy", "mild fear", "__proto__"]],
])("labels of %s outlive a kill, and train reads their export", async (name, classes) => {
  const texts = Array.from({ length: 12 }, (_, n) => `¿Qué tal, "post" ${"abcdefghijkl"[n]}?\nsecond line 😂`);
  const labels = texts.map((_, n) => classes[n % 3]);
  const file = writePosts(`${name}.jsonl`, texts);
  const first = await startLabelling(file, "--in-order", "--classes", classes.join(","));
  await decide(first.url, labels.slice(0, 5));
  first.child.kill("SIGKILL");
  await first.exited;

  const second = await startLabelling(file, "--in-order");
  await decide(second.url, labels.slice(5));
  second.child.kill("SIGINT");
  expect((await second.exited).status).toBe(0);

  const csv = join(folder, `${name}.csv`);
  writeFileSync(csv, (await runCli(["label", file, "--export", "--balanced"])).stdout);
  const posts = jsonLines((await runCli(["convert", csv])).stdout);
  expect(posts).toMatchObject(texts.map((text, n) => ({ text, label: labels[n] })));
  const labelled = await readLabelled([csv, `${file}.labels.jsonl`], (path, options) => readPosts([path], options));
  expect(labelled).toMatchObject([...labels, ...labels].map((label) => ({ label, isPicked: true })));
  expect(await runCli(["train", csv, "--out", join(folder, `${name}.model`)])).toMatchObject({ status: 0 });
});

test("--least-confident begins with the post that predict is least sure of", async () => {
  const file = writePosts("mixed.jsonl", [
    "I love this, wonderful!",
    "well, it is a kind of ending",
    "awful, I hate it",
  ]);
  const answers = jsonLines((await runCli(["predict", file])).stdout).sort((a, b) => a.confidence - b.confidence);
  const { url } = await startLabelling(file, "--least-confident");
  expect((await stateOf(url)).current.text).toBe(answers[0].text);
});

describe("a wrong call exits 2 and names its cause", () => {
  const file = writePosts("posts.jsonl", ["a post", "another post"]);
  test.each([
    [[join(folder, "absent.csv")], /absent\.csv/],
    [["-"], /--save-to/],
    [[file, "--in-order", "--least-confident"], /does not go with/],
    [[file, "--export"], /no labels/],
    [[file, "--classes", "only"], /2 to 24 classes/],
    [[file, "--classes", "1,2,3"], /names, not numbers/],
    [[file, "--save-to", file], /not a label file/],
    [[file, "--save-to", join(folder, "absent", "labels")], /Cannot save labels/],
  ])("%#", async (args, cause) => {
    expect(await runCli(["label", ...args, "--port", "0"])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
    expect(existsSync(`${args[0]}.labels.jsonl`)).toBe(false);
  });
});

test("the export keeps a spreadsheet from running a post, unless it is asked for raw", async () => {
  const file = writePosts("formula.jsonl", ["=HYPERLINK(A1)"]);
  const { url } = await startLabelling(file);
  await decide(url, ["neutral"]);
  expect((await call(url, "/api/export")).text).toContain(`,"'=HYPERLINK(A1)"`);
  expect((await call(url, "/api/export?raw=true")).text).toContain(`,"=HYPERLINK(A1)"`);
  expect((await runCli(["label", file, "--export", "--raw"])).stdout).toContain(`,"=HYPERLINK(A1)"`);
});
