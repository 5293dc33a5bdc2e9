// The ways in which a post may write a watched word.
import { foldAccents } from "../text/accents";

/** Characters that show nothing. The joiner and the selector that emoji are made with are left to the tokenizer. */
export const INVISIBLE = /(?!\u200d|\ufe0f)\p{Default_Ignorable_Code_Point}/gu;
const SKIN_TONE = /(?<=\S)\ud83c[\udffb-\udfff]/g;
/** The articles, prepositions and conjunctions of French, Italian and Catalan. Pronouns such as `j'` come before verbs. */
const ELISION = /^(?:[ld]'(?!s$)|(?:(?:jus|lors|puis|quoi)?qu|un|(?:a|co|da|de|ne|que|su)ll|quest|anch)'(?=[aeiouhy]))/;
/** After `l'`, these are forms of "avoir", unless they are written in capitals. */
const VERB = /^(ai|as|a)$/;
const INNER_MARKS = /(?<=[\p{L}\p{N}])(?:'| - )(?=[\p{L}\p{N}])| /gu;

/** Tokens without accents and skin tones. There are as many as before. */
export function fold(tokens: string): string {
  return foldAccents(tokens).replace(SKIN_TONE, "");
}

/** `air france` is also found as `air france's` and `#airfrance`. A hashtag is found only as itself. */
export function spellingsOf(tokens: string): string[] {
  return tokens.startsWith("#") ? [tokens] : [tokens, `${tokens}'s`, asHashtag(tokens)];
}

/** A hashtag cannot hold a space, an apostrophe or a hyphen. */
export function asHashtag(tokens: string): string {
  return `#${tokens.replace(INNER_MARKS, "")}`;
}

/** `orange` of `d'orange`, and `turkcell` of `turkcell'in`, but not `ai` of `j'ai` or `won` of `won't`. */
export function stemOf(token: string, text: string): string {
  const elision = ELISION.exec(token)?.[0].length ?? 0;
  const rest = token.slice(elision);
  if (elision > 0 && VERB.test(rest) && !new RegExp(`['’]${rest.toUpperCase()}\\b`).test(text)) return token;
  const apostrophe = rest.indexOf("'");
  return apostrophe < 2 || rest.endsWith("n't") ? rest : rest.slice(0, apostrophe);
}
