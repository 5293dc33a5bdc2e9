import { readFileSync } from "node:fs";
import { packagePath } from "../../lib/package-path";
import { jsonLines, runCli } from "../support/cli";

// Written by pyarrow: four rows in two row groups, each column in another codec, and Hugging Face's class names.
const PATH = packagePath("test/fixtures/files/six-codecs.parquet");

test("Parquet is read from a pipe, with long ids, timestamps, nested fields and class names", async () => {
  const posts = jsonLines((await runCli(["convert"], { input: readFileSync(PATH) })).stdout);
  expect(posts.map((post) => post.label)).toEqual(["positive", "negative", "neutral", null]);
  expect(posts[3]).toMatchObject({
    id: "1500000000000000104",
    text: "What a lovely evening by the river",
    createdAt: "2024-05-23T06:30:00.000Z",
    author: "user_3",
  });
});

test("predict keeps a Parquet file's columns", async () => {
  const { stdout } = await runCli(["predict", PATH, "--format", "csv"]);
  expect(stdout).toMatch(
    /id,text,label,created_at,user,tags,predicted_label,confidence\r\n1500000000000000101,The new/,
  );
});

test("a Parquet file that is cut short is refused", async () => {
  expect(await runCli(["convert"], { input: readFileSync(PATH).subarray(0, -20) })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Parquet data is damaged or cut short"),
  });
});
