import { availableParallelism } from "node:os";
import { InputError } from "../errors";
import { CorpusBuilder, type Corpus } from "../features/corpus";
import type { Post } from "../post";
import { addTexts, CorpusThread } from "./corpus-thread";
import type { PostSource } from "./source";

/** For fewer posts, a second thread would cost more to start than it saves. */
const POSTS_BEFORE_THREAD = 50_000;

export interface ReadCorpusOptions {
  keepTexts?: boolean;
  /** Takes the share of the source that has been read, where known, and the number of posts so far. */
  onProgress?(fraction: number | undefined, count: number): void;
}

export interface ReadCorpus {
  corpus: Corpus;
  /** Posts left out for having no label. */
  unlabelled: number;
  /** Posts left out for having no text. */
  blank: number;
}

/** Featurizes a source's labelled posts, and counts the others. */
export async function readCorpus(source: PostSource, options: ReadCorpusOptions = {}): Promise<ReadCorpus> {
  const builder = new CorpusBuilder();
  let count = 0;
  let unlabelled = 0;
  const { keepTexts = false } = options;
  let thread: CorpusThread | undefined;
  try {
    for await (const { posts, progress } of source) {
      const labelled = posts.filter((post): post is Post & { label: string } => post.label !== null);
      const batch = { texts: labelled.map(({ text }) => text), labels: labelled.map(({ label }) => label) };
      if (count >= POSTS_BEFORE_THREAD && availableParallelism() > 1) thread ??= new CorpusThread(keepTexts);
      if (!thread?.offer(batch)) addTexts(builder, batch, keepTexts);
      unlabelled += posts.length - labelled.length;
      count += posts.length;
      options.onProgress?.(progress, count);
    }
    if (thread !== undefined) builder.append(await thread.finish());
  } finally {
    await thread?.stop();
  }
  if (count > 0 && unlabelled === count) {
    throw new InputError(
      "None of the posts has a label. Name the column with --label-column, " +
        "or make labels with --label-by emoticons, hashtags or lexicon.",
    );
  }
  const corpus = builder.finish();
  return { corpus, unlabelled, blank: count - unlabelled - corpus.rowCount };
}
