import { readFileSync } from "node:fs";
import { packagePath } from "../../lib/package-path";
import { jsonLines, runCli } from "../support/cli";
import { readInProcessOfItsOwn } from "../support/reading";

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

test("only the pages of used columns are decoded, so a heap of 64 MB is enough", async () => {
  const [unused, long, paged] = ["cases/long-unused-list", "long-posts", "small-pages"].map((name) =>
    packagePath(`test/fixtures/files/${name}.parquet`),
  );
  const keep = ["tags", "price", "user.n", "spans"];
  const results = await readInProcessOfItsOwn(
    [[unused], [unused, { keep: ["flags"] }], [long, { ignore: ["id"] }], [paged, { keep }]],
    64,
  );
  expect(results[0]).toMatchObject([{ text: "The ferry was early for once" }]);
  expect(results[1]).toMatch(/column "flags.list.element" is too large/);
  // 6,000 posts of 10,000 characters in one row group. Their ids are left out, as hashing them is slow.
  expect(results[2]).toHaveLength(6000);
  // Written by pyarrow from these formulas, in three row groups, with pages of a few values that cut through lists.
  const upTo = (length: number) => Array.from({ length }, (_, index) => index);
  expect(results[3]).toMatchObject(
    upTo(520).map((row) => ({
      text: `post number ${row}`,
      author: row % 11 === 3 ? null : `user_${row % 50}`,
      attributes: {
        tags: JSON.stringify(upTo(row % 9).map(String)),
        price: String((row - 9) / 100),
        spans: JSON.stringify(upTo(row % 3).map((start) => ({ start, marks: upTo(start) }))),
      },
    })),
  );
});

test("a Parquet file that is cut short is refused", async () => {
  expect(await runCli(["convert"], { input: readFileSync(PATH).subarray(0, -20) })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Parquet data is damaged or cut short"),
  });
});
