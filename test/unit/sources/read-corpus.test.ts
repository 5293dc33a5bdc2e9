import { InputError } from "../../../lib/errors";
import { CorpusBuilder, featuresAt, textAt, type Corpus } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import { readCorpus } from "../../../lib/sources/read-corpus";

const COUNT = 70_000;

function postAt(row: number) {
  // The last label first appears where the second thread has begun.
  const label = row % 11 === 0 ? null : row > 55_000 && row % 5 === 0 ? "a late one" : ["sad", "glad"][row % 2];
  return { text: row % 97 === 0 ? " " : `Post ${row % 30_000} añade ${"!".repeat(row % 3)} 😂`, label };
}

async function* sourceOf(post: typeof postAt) {
  const blank = { id: "", createdAt: null, author: null, lang: null, source: "" };
  for (let start = 0; start < COUNT; start += 2000) {
    yield { posts: Array.from({ length: 2000 }, (_, at) => ({ ...blank, ...post(start + at) })) };
  }
}

function rowsOf(corpus: Corpus) {
  return Array.from(corpus.labelOf, (label, row) => {
    const { tokens, kinds, hashes, surface } = featuresAt(corpus, row);
    return [corpus.labels[label], corpus.textKey[row], tokens, kinds, hashes, surface, textAt(corpus, row)].join("|");
  });
}

test("a corpus that two threads read is the one that a single builder makes", async () => {
  const posts = Array.from({ length: COUNT }, (_, row) => postAt(row));
  const builder = new CorpusBuilder();
  for (const { text, label } of posts) if (label !== null) builder.add(featuresOf(text), label, text);
  const expected = rowsOf(builder.finish());
  const { corpus, unlabelled, blank } = await readCorpus(sourceOf(postAt), { keepTexts: true });
  expect(corpus.rowCount).toBe(expected.length);
  expect(rowsOf(corpus).find((row, at) => row !== expected[at])).toBeUndefined();
  expect(unlabelled).toBe(posts.filter(({ label }) => label === null).length);
  expect(blank).toBe(posts.filter(({ label, text }) => label !== null && text === " ").length);
}, 60_000);

test("too many labels are wrong input, whichever thread meets them", async () => {
  const source = sourceOf((row) => ({ text: "fine", label: String(row < 52_000 ? row % 2 : row) }));
  await expect(readCorpus(source)).rejects.toThrow(InputError);
}, 60_000);
