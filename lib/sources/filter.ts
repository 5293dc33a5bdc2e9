import { counted } from "../format/numbers";
import { languageDetector, languageOf } from "../language/detect";
import type { Post } from "../post";
import { hashText } from "./fields/stable-id";
import { currentLanguageTag } from "./language-tags";
import { SeenHashes } from "./seen-hashes";
import type { PostBatch } from "./source";

export interface Filters {
  /** Keep only the first post with each text, letter case and spacing aside. */
  dedupe?: boolean;
  /** Give a post that states no language the one that its text is in, before `lang` judges it. */
  detectLanguage?: boolean;
  /** Milliseconds since 1970: the first moment to keep. A post with no date is dropped. */
  since?: number;
  /** The first moment not to keep. */
  until?: number;
  match?: RegExp;
  /** Language tags, in lower case. `en` also keeps `en-GB`. A post that states no language is dropped. */
  lang?: string[];
  /** A source's own codes for the languages of `lang`. They are kept too, but without their regional forms. */
  langAliases?: string[];
}

/** Told of each dropped post. `lacking` says that it had no date or language to judge it by. */
export type OnDropped = (filter: keyof Filters, lacking: boolean) => void;

/** What the filters have dropped, by cause. */
export class DropCounts {
  private readonly counts = new Map<string, number>();

  /** Without `detectLanguage`, a post that was dropped for having no language is a reason to name that flag. */
  constructor(private readonly filters: Pick<Filters, "detectLanguage"> = {}) {}

  readonly add: OnDropped = (filter, lacking) => {
    const language = this.filters.detectLanguage
      ? "language that can be told"
      : "language (--detect-language fills it in)";
    const cause = lacking ? `--${filter}, for having no ${filter === "lang" ? language : "date"}` : `--${filter}`;
    this.counts.set(cause, (this.counts.get(cause) ?? 0) + 1);
  };

  /** A line for each cause. */
  describe(): string[] {
    return [...this.counts].map(([cause, count]) => `${counted(count, "post")} dropped by ${cause}`);
  }
}

/** Batches are passed on even when empty, so that their progress and `acknowledge` are too. */
export async function* filterPosts<Batch extends PostBatch>(
  source: AsyncIterable<Batch>,
  filters: Filters,
  onDropped: OnDropped = () => undefined,
): AsyncGenerator<Batch> {
  const { dedupe, since, until, match } = filters;
  const [lang, aliases] = [filters.lang?.map(comparable), filters.langAliases?.map(comparable) ?? []];
  const seen = dedupe ? new SeenHashes() : undefined;
  function drop(filter: keyof Filters, lacking = false): false {
    onDropped(filter, lacking);
    return false;
  }
  function keeps({ text, createdAt, lang: tag }: Post): boolean {
    if (since !== undefined && (createdAt === null || createdAt < since)) return drop("since", createdAt === null);
    if (until !== undefined && (createdAt === null || createdAt >= until)) return drop("until", createdAt === null);
    if (lang !== undefined && (tag === null || !isAmong(comparable(tag), lang, aliases)))
      return drop("lang", tag === null);
    if (match !== undefined && text.search(match) < 0) return drop("match");
    return seen === undefined || seen.add(hashText(sameTextKey(text))) || drop("dedupe");
  }
  const detect = filters.detectLanguage ? await languageDetector() : undefined;
  for await (const batch of source) {
    // In place, because a table's rows point to their posts.
    if (detect !== undefined) for (const post of batch.posts) post.lang = languageOf(post, detect);
    yield { ...batch, posts: batch.posts.filter(keeps) };
  }
}

function comparable(tag: string): string {
  return currentLanguageTag(tag.toLowerCase().replace("_", "-"));
}

function isAmong(tag: string, wanted: string[], aliases: string[]): boolean {
  return wanted.some((language) => tag === language || tag.startsWith(`${language}-`)) || aliases.includes(tag);
}

function sameTextKey(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replace(/\s{2,}|[^\S ]/g, " ");
}
