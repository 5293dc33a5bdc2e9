import { InputError } from "../../errors";

/** What to look for on X. A post with any of the hashtags, or by any of the accounts, matches. */
export interface XTopics {
  hashtags: string[];
  accounts: string[];
}

/** Asks for what a `Post` holds, and for the whole text of long posts and of reposts. */
export const X_FIELDS = {
  "tweet.fields": "created_at,lang,author_id,note_tweet,referenced_tweets",
  expansions: "author_id,referenced_tweets.id",
};

/** The topics as one clause of X's query language, if there are any. */
export function topicsClause({ hashtags, accounts }: XTopics): string | undefined {
  const terms = [
    ...hashtags.map((tag) => `#${bareHashtag(tag)}`),
    ...accounts.map((name) => `from:${bareAccount(name)}`),
  ];
  return anyOf(terms);
}

/** Narrows a query to some languages. X charges by the post, so it is better that it filters than that we do. */
export function inLanguages(query: string, languages: string[] = []): string {
  const codes = new Set(languages.map((tag) => tag.split("-")[0].toLowerCase()));
  const clause =
    [...codes].every((code) => /^[a-z]{2,3}$/.test(code)) && anyOf([...codes].map((code) => `lang:${code}`));
  return clause ? `(${query}) ${clause}` : query;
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
