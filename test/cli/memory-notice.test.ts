import { memoryNotice } from "../../cli/memory-notice";
import { corpusOf, madeUpPosts } from "../support/corpora";

// Only the first thousand rows are read, so the others need not exist.
const sample = corpusOf(madeUpPosts({ negative: 600, positive: 600 }));
const ofSize = (rowCount: number) => ({ ...sample, rowCount });
const gigabytesIn = (notice?: string) => Number(/about ([\d.]+) GB/.exec(notice ?? "")?.[1]);

test("training says what it needs only when that is much, or more than there is", () => {
  expect(memoryNotice(ofSize(1e6), {}, 8e9)).toBeUndefined();
  expect(memoryNotice(ofSize(1e6), {}, 2e8)).toMatch(/1,000,000 posts needs about .* and there is 0.2 GB/);
  expect(memoryNotice(ofSize(3e7), {}, 64e9)).toMatch(/of memory\.$/);
});

test("a kind that holds the whole matrix needs more than one that reads a row at a time", () => {
  const [bayes, linear] = (["bayes", "linear"] as const).map((kind) => memoryNotice(ofSize(5e7), { kind }, 64e9));
  expect(gigabytesIn(bayes)).toBeGreaterThan(gigabytesIn(linear));
});
