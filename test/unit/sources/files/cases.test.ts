import { readFileSync } from "node:fs";
import { packagePath } from "../../../../lib/package-path";
import { jsonLines, runCli } from "../../../support/cli";
import { fileReader } from "../../../support/reading";

const read = fileReader();
const pathOf = (file: string) => packagePath("test/fixtures/files/cases", file);
const CASES = jsonLines(readFileSync(pathOf("expected.jsonl"), "utf8"));

/** Parquet's library is an ES module, which Jest's sandbox cannot load. */
async function convert(file: string) {
  if (file.endsWith(".parquet"))
    return { posts: jsonLines((await runCli(["convert", pathOf(file)])).stdout), said: "" };
  const { posts, said } = await read(readFileSync(pathOf(file)));
  return { said, posts: posts.map((post) => ({ ...post, createdAt: new Date(post.createdAt ?? NaN).toJSON() })) };
}

test.each(CASES.filter(({ refused }) => refused))("$file is refused: $why", async ({ file, refused }) => {
  await expect(convert(file)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(refused) });
});

test.each(CASES.filter(({ refused }) => !refused))("$file is read: $why", async (expected) => {
  const { posts, said } = await convert(expected.file);
  expect(said).toContain(expected.says ?? "");
  if (expected.count) expect(posts).toHaveLength(expected.count);
  for (const field of ["text", "label", "id", "createdAt"].filter((each) => each in expected)) {
    const values: string[] = expected[field];
    expect(posts.slice(0, values.length).map((post) => post[field])).toEqual(
      expected.patterns ? values.map((pattern) => expect.stringMatching(new RegExp(pattern, "i"))) : values,
    );
  }
});
