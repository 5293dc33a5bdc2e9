import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { packagePath } from "../../lib/package-path";
import { jsonLines, runCli, scratchFolder, startCli } from "../support/cli";
import { zipOf } from "../support/reading";

const folder = scratchFolder();

function fileOf(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test("prints a JSON line a post, in UTC in any time zone, and one line on what it detected", async () => {
  const input = "id;fecha;usuario;texto;polaridad\n90071992547409931;2020-04-03 15:00;user_1;qué bien;4\n";
  const { stdout, stderr, status } = await runCli(["convert"], { input, env: { TZ: "America/Lima" } });
  expect([status, jsonLines(stdout)]).toEqual([
    0,
    [
      {
        id: "90071992547409931",
        text: "qué bien",
        label: "positive",
        createdAt: "2020-04-03T15:00:00.000Z",
        author: "user_1",
      },
    ],
  ]);
  expect(stderr).toMatch(/^standard input: CSV with ;.*text in "texto".*4=positive\n$/);
});

test("merges files of different kinds by date, filtered, in Sentiment140's layout", async () => {
  const table = fileOf(
    "a.gz",
    gzipSync("id,date,text,label\n1,2020-04-05 23:00,late cat,neg\n2,2020-04-06,later cat,pos\n"),
  );
  const records = [
    { id: 3, text: 'early "cat"', label: "joy", date: "2020-04-03", user: "user_1" },
    { id: 4, text: "a dog", date: "2020-04-04" },
    { id: 5, text: "Late cat", date: "2020-04-04" },
  ];
  const flags = "--sort date --since 2020-04-03 --until 2020-04-05 --match CAT --dedupe --format sentiment140".split(
    " ",
  );
  const { stdout, stderr } = await runCli(["convert", table, fileOf("b", JSON.stringify(records)), ...flags]);
  expect(stdout).toBe(
    '"joy","3","Fri Apr 03 00:00:00 UTC 2020","NO_QUERY","user_1","early ""cat"""\n' +
      '"0","1","Sun Apr 05 23:00:00 UTC 2020","NO_QUERY","","late cat"\n',
  );
  expect(stderr).toContain("1 post dropped by --until");
});

test("reads a zip from a pipe, holds sorted zeros back until their meaning shows, and leaves no file", async () => {
  const input = zipOf({ "a.csv": `label,text\n${"0,so so\n".repeat(40_000)}-1,bad\n` });
  for (const piped of [input, `label,text\n${"0,so so\n".repeat(40_000)}-1,bad\n`]) {
    const before = readdirSync(folder);
    const posts = jsonLines((await runCli(["convert", "-"], { input: piped, env: { TMPDIR: folder } })).stdout);
    expect([posts.length, posts[0].label, posts[40_000].label]).toEqual([40_001, "neutral", "negative"]);
    expect(readdirSync(folder)).toEqual(before);
  }
});

test("passes on the lines of a pipe that stays open", async () => {
  const child = spawn(process.execPath, [packagePath("bin/undertone.js"), "convert", "-"]);
  for (const text of ["the first post", "the second post"]) {
    child.stdin.write(`${text}\n`);
    expect(JSON.parse(String(await once(child.stdout, "data"))).text).toBe(text);
  }
  child.stdin.end();
  expect(await once(child, "close")).toEqual([0, null]);
});

test("ends quietly when its reader has gone", async () => {
  const { child, exited } = startCli(["convert", fileOf("long", "a post\n".repeat(200_000))]);
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await exited).toMatchObject({ status: 0, stderr: expect.not.stringContaining("EPIPE") });
});

test("labels by emoticons, and takes them out", async () => {
  const { stdout } = await runCli(["convert", "--label-by", "emoticons"], { input: "what a day :)\nno mark\n" });
  expect(jsonLines(stdout)).toMatchObject([{ text: expect.stringMatching(/^what a day\s*$/), label: "positive" }]);
});

test.each([
  [["missing.csv"], "", /missing.csv: no such file/],
  [["-"], "text,label\na,0\nb,1\nc,2\n", /0\/1\/2 are ambiguous.*--labels/],
  [["-", "--strict"], "id,text\n1,a\n2\n", /line 3/],
  [["-", "--encoding", "klingon"], "a\n", /--encoding "klingon" is unknown/],
  [["-", "--since", "03/04/2020"], "a\n", /--since.*2020-04-03/],
])("%j exits with status 2 and the cause", async (args, input, cause) => {
  expect(await runCli(["convert", ...args], { input })).toEqual({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(cause),
  });
});
