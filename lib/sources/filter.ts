import type { Post } from "../post";
import { hashText } from "./fields/stable-id";
import { SeenHashes } from "./seen-hashes";
import type { PostBatch } from "./source";

export interface Filters {
  /** Keep only the first post with each text, letter case and spacing aside. */
  dedupe?: boolean;
  /** Milliseconds since 1970: the first moment to keep. A post with no date is dropped. */
  since?: number;
  /** The first moment not to keep. */
  until?: number;
  match?: RegExp;
  /** Language tags, in lower case. `en` also keeps `en-GB`. A post that states no language is dropped. */
  lang?: string[];
}

/** Told of each dropped post. `lacking` says that it had no date or language to judge it by. */
export type OnDropped = (filter: keyof Filters, lacking: boolean) => void;

/** Batches are passed on even when empty, so that their progress and `acknowledge` are too. */
export async function* filterPosts<Batch extends PostBatch>(
  source: AsyncIterable<Batch>,
  filters: Filters,
  onDropped: OnDropped = () => undefined,
): AsyncGenerator<Batch> {
  const { dedupe, since, until, match, lang } = filters;
  const seen = dedupe ? new SeenHashes() : undefined;
  function drop(filter: keyof Filters, lacking = false): false {
    onDropped(filter, lacking);
    return false;
  }
  function keeps({ text, createdAt, lang: tag }: Post): boolean {
    if (since !== undefined && (createdAt === null || createdAt < since)) return drop("since", createdAt === null);
    if (until !== undefined && (createdAt === null || createdAt >= until)) return drop("until", createdAt === null);
    if (lang !== undefined && (tag === null || !isAmong(tag, lang))) return drop("lang", tag === null);
    if (match !== undefined && text.search(match) < 0) return drop("match");
    return seen === undefined || seen.add(hashText(sameTextKey(text))) || drop("dedupe");
  }
  for await (const batch of source) yield { ...batch, posts: batch.posts.filter(keeps) };
}

function isAmong(tag: string, wanted: string[]): boolean {
  const lower = tag.toLowerCase().replace("_", "-");
  return wanted.some((language) => lower === language || lower.startsWith(`${language}-`));
}

function sameTextKey(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replace(/\s{2,}|[^\S ]/g, " ");
}
