import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readPosts } from "../../../../lib/sources/files/read-posts";
import type { FileReport } from "../../../../lib/sources/files/report";
import { describeWith, findData } from "../../../support/needs";
import { postsOf } from "../../../support/reading";

describeWith({ "the public data": findData("wire") }, "public data sets", () => {
  test.each([
    ["sentiment140/test.csv", 31_844, "negative positive"],
    ["sentiment140/testdata.manual.2009.06.14.csv", 498, "negative neutral positive"],
    ["semeval/train.tsv", 49_570, "negative neutral positive"],
    ["semeval/test.tsv", 12_284, "negative neutral positive"],
    ["india-2019/Twitter_Data_small.csv", 9997, "negative neutral positive"],
    ["peru-2018/PeruARusia2018.csv", 2804, "negative positive"],
    ["wire/mastodon.json", 20, ""],
    ["wire/reddit-comments.jsonl", 200, ""],
    ["wire/twitter-v1.json", 3, ""],
  ])("%s has %i posts and no unreadable row", async (path, count, labels) => {
    const posts = await postsOf(readPosts([findData(path)!], { strict: true }));
    expect([posts.length, [...new Set(posts.map((post) => post.label))].sort().join(" ")]).toEqual([count, labels]);
  });

  // Two Reddit comments have real damage, and four tweets have tags. The 1.6 million tweets of Sentiment140 would take too long here.
  test("repair alters only the few damaged texts of the corpora", async () => {
    const folder = findData("")!;
    const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
      /\/.*\.(csv|tsv|txt|jsonl?)$/.test(path),
    );
    const repairs: string[] = [];
    for (const path of paths) {
      const onFinished = ({ notes }: FileReport) =>
        repairs.push(...notes.filter((note) => note.startsWith("repaired")).map((note) => `${path}: ${note}`));
      await postsOf(readPosts([join(folder, path)], { onFinished, ignore: ["id", "date", "label"] }));
    }
    expect(paths.length).toBeGreaterThan(20);
    expect(repairs.sort()).toEqual([
      expect.stringMatching(/semeval.test.tsv: repaired HTML markup in 1 text/),
      expect.stringMatching(/semeval.train.tsv: repaired HTML markup in 2 texts/),
      expect.stringMatching(/arabic.train.jsonl: repaired HTML markup in 1 text/),
      expect.stringMatching(/reddit-comments.jsonl: repaired UTF-8 .* in 2 texts/),
    ]);
  });
});
