import { InputError } from "../errors";
import { CorpusBuilder, type Corpus } from "../features/corpus";
import { featuresOf } from "../features/featurize";
import type { PostSource } from "./source";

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
  for await (const { posts, progress } of source) {
    for (const { text, label } of posts) {
      if (label === null) unlabelled++;
      else builder.add(featuresOf(text), label, options.keepTexts ? text : undefined);
    }
    options.onProgress?.(progress, (count += posts.length));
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
