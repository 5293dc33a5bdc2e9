import { normalise } from "../../text/normalise";

/**
 * How a post is spelled for a transformer's tokenizer. A model file names one of these, so none may ever change.
 * `raw` is for other people's models, which answer here as they do in Python.
 */
export const PREPARATIONS = {
  raw: (text: string): string => text,
  "posts-1": preparePost,
};
export type Preparation = keyof typeof PREPARATIONS;

const LINK = /\b(?:https?:\/\/|www\.)\S+/gi;
const MENTION = /(?<![\p{L}\p{N}])@\w+(?:\.\w+)*(?:@\w+(?:\.\w+)+)?/gu;
const REPEATED_MENTIONS = /@user(?:\s+@user)+/g;
const HASHTAG = /#[\p{L}\p{M}\p{N}_]+/gu;
const WORD_BOUNDARY_IN_HASHTAG = /_|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu;
/** The vocabulary has few words in capitals, and would spell these out in scraps. Shorter ones are often acronyms. */
const SHOUTED_WORD = /\p{Lu}{4,}/gu;
const REPEATED_CHARACTER = /([^\p{N}])\1{3,}/gu;
const SKIN_TONE = /[\u{1f3fb}-\u{1f3ff}]/gu;

/** Emoji that XLM-RoBERTa's vocabulary lacks, under the nearest one that it has. */
const MISSING_EMOJI = {
  "😡": "🤬🖕😾",
  "😖": "🤢🤮💩🗑🤕🤒🤧",
  "😢": "🥺😿🥲😧",
  "😩": "🥱🫠🥴🥵🥶",
  "😱": "🤯",
  "😁": "😸😺🤠",
  "🎉": "🥳",
  "💕": "🫶🫰🥹😽🩷🤍🤎",
};
const SUBSTITUTES = new Map(
  Object.entries(MISSING_EMOJI).flatMap(([known, missing]) => [...missing].map((emoji) => [emoji, known] as const)),
);
const SUBSTITUTED = new RegExp(`[${[...SUBSTITUTES.keys()].join("")}]`, "gu");

function preparePost(text: string): string {
  return normalise(text)
    .replace(LINK, "http")
    .replace(MENTION, "@user")
    .replace(REPEATED_MENTIONS, "@user")
    .replace(HASHTAG, (hashtag) => hashtag.replace(WORD_BOUNDARY_IN_HASHTAG, " "))
    .replace(SHOUTED_WORD, (word) => word.toLowerCase())
    .replace(SKIN_TONE, "")
    .replace(SUBSTITUTED, (emoji) => SUBSTITUTES.get(emoji) ?? emoji)
    .replace(REPEATED_CHARACTER, "$1$1$1")
    .trim();
}
