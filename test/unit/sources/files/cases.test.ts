import { readFileSync } from "node:fs";
import { packagePath } from "../../../../lib/package-path";
import type { Post } from "../../../../lib/post";
import { jsonLines } from "../../../support/cli";
import { fileReader, readInProcessOfItsOwn } from "../../../support/reading";

const read = fileReader();
const pathOf = (file: string) => packagePath("test/fixtures/files/cases", file);
// Those with a `watch` are cases for the matcher.
const CASES = jsonLines(readFileSync(pathOf("expected.jsonl"), "utf8")).filter(({ watch }) => !watch);
const PARQUET: string[] = CASES.map(({ file }) => file).filter((file) => file.endsWith(".parquet"));
let parquetPosts: Promise<(Post[] | string)[]> | undefined;

async function convert(file: string) {
  const { posts, said } = PARQUET.includes(file)
    ? {
        posts: (await (parquetPosts ??= readInProcessOfItsOwn(PARQUET.map((each) => [pathOf(each)]))))[
          PARQUET.indexOf(file)
        ] as Post[],
        said: "",
      }
    : await read(readFileSync(pathOf(file)));
  return {
    said,
    posts: posts.map((post): Record<string, unknown> => ({
      ...post,
      createdAt: new Date(post.createdAt ?? NaN).toJSON(),
    })),
  };
}

test.each(CASES.filter(({ refused }) => refused))("$file is refused: $why", async ({ file, refused }) => {
  await expect(convert(file)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(refused) });
});

test.each(CASES.filter(({ refused }) => !refused))("$file is read: $why", async (expected) => {
  const { posts, said } = await convert(expected.file);
  expect(said).toContain(expected.says ?? "");
  if (expected.count) expect(posts).toHaveLength(expected.count);
  for (const field of ["text", "label", "id", "createdAt", "author"].filter((each) => each in expected)) {
    const values: string[] = expected[field];
    expect(posts.slice(0, values.length).map((post) => post[field])).toEqual(
      expected.patterns ? values.map((pattern) => expect.stringMatching(new RegExp(pattern, "i"))) : values,
    );
  }
});
