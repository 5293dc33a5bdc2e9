import { InputError } from "../../errors";
import type { Filters } from "../filter";
import { currentLanguageTag } from "../language-tags";

/** What to look for on X. A post with any of the hashtags, or by any of the accounts, matches. */
export interface XTopics {
  hashtag?: string[];
  account?: string[];
}

/** Where X's `lang:` operator takes something other than a tag's first part. The first pattern that fits applies. */
const X_LANGUAGES: [RegExp, string[]][] = [
  [/^id\b/, ["in"]],
  [/^he\b/, ["iw"]],
  [/^fil\b/, ["tl"]],
  [/^n[bn]\b/, ["no"]],
  [/^hi-latn\b/, ["hi-Latn"]],
  [/^zh-(hant|tw|hk|mo)\b/, ["zh-TW"]],
  [/^zh-(hans|cn|sg|my)\b/, ["zh-CN"]],
  [/^zh\b/, ["zh-CN", "zh-TW"]],
];

/** The topics as one clause of X's query language, if there are any. */
export function topicsClause({ hashtag = [], account = [] }: XTopics): string | undefined {
  const terms = [
    ...hashtag.map((tag) => `#${bareHashtag(tag)}`),
    ...account.map((name) => `from:${bareAccount(name)}`),
  ];
  return anyOf(terms);
}

/** Narrows a query to some languages. X charges by the post, so it is better that it filters than that we do. */
export function inLanguages(query: string, languages: string[] = []): string {
  return narrowed(query, xLanguages(languages));
}

/** What `inLanguages` gave in version 0.1, whose cursors are filed by it. */
export function inUnmappedLanguages(query: string, languages: string[] = []): string {
  return narrowed(
    query,
    languages.map((tag) => tag.split("-")[0]),
  );
}

function narrowed(query: string, codes: string[]): string {
  const clause = anyOf([...new Set(codes)].map((code) => `lang:${code}`));
  return clause ? `(${query}) ${clause}` : query;
}

/** Keeps what `inLanguages` asked for, which X may mark with no region: `zh` for `zh-TW`, or `pt` for `pt-BR`. */
export function xLanguageFilters(languages: string[] = []): Filters {
  return { langAliases: xLanguages(languages).flatMap((code) => [code, code.split("-")[0]]) };
}

function xLanguages(languages: string[]): string[] {
  return languages.flatMap((language) => {
    const tag = currentLanguageTag(language).toLowerCase();
    return X_LANGUAGES.find(([pattern]) => pattern.test(tag))?.[1] ?? tag.split("-")[0];
  });
}

export function bareHashtag(hashtag: string): string {
  const bare = hashtag.replace(/^#/, "");
  if (/^[\p{L}\p{M}\p{N}_\u00b7\u30fb]+$/u.test(bare)) return bare;
  throw new InputError(`--hashtag ${JSON.stringify(hashtag)} is no hashtag: use letters, digits and underscores.`);
}

function bareAccount(account: string): string {
  const bare = account.replace(/^@/, "");
  if (/^\w{1,20}$/.test(bare)) return bare;
  throw new InputError(`--account ${JSON.stringify(account)} is no X account: give its handle or its numeric id.`);
}

function anyOf(terms: string[]): string | undefined {
  return terms.length > 1 ? `(${terms.join(" OR ")})` : terms[0];
}
