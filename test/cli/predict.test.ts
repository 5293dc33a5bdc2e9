import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { parseRows } from "../../lib/sources/files/csv/row-parser";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { readParquet } from "../support/export";

const model = join(scratchFolder(), "a.model");

beforeAll(async () => {
  const rows = Array.from(
    { length: 100 },
    (_, index) => `lovely thing${index},positive\nawful thing${index},negative\n`,
  );
  const trained = await runCli(["train", "-", "--kind", "bayes", "--out", model], {
    input: `text,label\n${rows.join("")}`,
  });
  expect(trained.status).toBe(0);
});

async function predict(args: string[], input?: string) {
  const { stdout, status } = await runCli(["predict", "--model", model, ...args], { input });
  expect(status).toBe(0);
  return stdout;
}

test("answers each --text in order, with the words that decided it", async () => {
  const [first, second] = jsonLines(await predict(["--text", "so lovely", "--text", "so awful", "--explain"]));
  expect(Object.keys(first)).toEqual(["id", "text", "label", "confidence", "scores", "model", "explanation"]);
  expect([first.label, first.explanation.words[0].word, second.label]).toEqual(["positive", "lovely", "negative"]);
});

test("answers neutral below the given confidence", async () => {
  expect(jsonLines(await predict(["--text", "lovely awful", "--neutral-below", "1"]))[0].label).toBe("neutral");
});

test("does not fail over labels and dates that are ambiguous or broken", async () => {
  const input = "text,label,date\nlovely,0,03/04/2020\nawful,1,soon\nlovely,2,\nawful,?,\n";
  const labels = jsonLines(await predict(["--strict"], input)).map((line) => line.label);
  expect(labels).toEqual(["positive", "negative", "positive", "negative"]);
});

test("as CSV keeps every column and row, and leaves formulas as text", async () => {
  const input = '=n;text;label\n-1;"=lovely(""a"", 1)";x\n2;;y\n\n+a;"@user_1 awful\nmás";z\n';
  const output = await predict(["--format", "csv"], input);
  expect(output).toMatch(/^\uFEFF[^\n]*\r\n/);
  const rows = parseRows(output.slice(1).replaceAll("\r\n", "\n"), { separator: ",", quoting: "full" });
  const confidence = expect.stringMatching(/^[01]\.\d{4}$/);
  expect(rows.map((row) => row.cells)).toEqual([
    ["'=n", "text", "label", "predicted_label", "confidence"],
    ["-1", `'=lovely("a", 1)`, "x", "positive", confidence],
    ["2", "", "y", "", ""],
    ["'+a", "'@user_1 awful\nmás", "z", "negative", confidence],
  ]);
});

test("as CSV gives JSON the columns of a post, and leaves out what a filter drops", async () => {
  const output = await predict(
    ["--format", "csv", "--match", "lovely"],
    '{"id":1,"text":"awful"}\n{"id":2,"text":"lovely"}\n',
  );
  expect(output).toMatch(/^\uFEFFid,createdAt,author,text,label,confidence\r\n2,,,lovely,positive,[\d.]+\r\n$/);
});

test("refuses a file together with --text", async () => {
  expect(await runCli(["predict", "--text", "so", "lovely"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("in quotes"),
  });
});

test("as Parquet has the fields of its JSON lines, the kept columns among them", async () => {
  const input = "text,region\nlovely 😀,Köln\nawful,\n";
  const args = ["predict", "--model", model, "--keep", "region", "--explain"];
  const lines = jsonLines((await runCli(args, { input })).stdout);
  expect(lines.map(({ attributes }) => attributes)).toEqual([{ region: "Köln" }, {}]);
  const command = [packagePath("bin/undertone.js"), ...args, "--format", "parquet"];
  writeFileSync(`${model}.parquet`, execFileSync(process.execPath, command, { input, stdio: "pipe" }));
  expect(readParquet([`${model}.parquet`])).toEqual(lines);
});
