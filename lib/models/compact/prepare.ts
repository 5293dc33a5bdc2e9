import { normalise } from "../../text/normalise";

// Saved models depend on this spelling, so it may never change.

/** Far more than the pieces that are read can span, unless a post is mostly links. */
const MAX_CHARACTERS = 2000;
const BEYOND_ASCII = /[\u0080-\uffff]/;
/** Skin tones, and Arabic's optional vowels and stretching stroke. */
const DROPPED = /\ud83c[\udffb-\udfff]|[\u064b-\u0652]|\u0640/g;
/** What the encoder's tokenizer reads as a space, and half an emoji. */
const BLANK = /[\u007f-\u009f\u1680\u200b-\u200f\u2028\u2029\u2581\ufffd\ud800-\udfff]/gu;
const DOTTED_CAPITAL_I = "\u0130";
const LINK = /(?:https?:\/\/|\bwww\.)\S+/g;
const MENTION = /\B@\w+(?:[.@]\w+)*/g;
const HASHTAG = /#[\p{L}\p{M}\p{N}_]+/gu;
const WORD_BOUNDARY_IN_HASHTAG = /^#|_|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu;

/** Spells a post for the tokenizer: "@ann #WorstDay https://x.co" becomes "@ # worst day http". */
export function prepare(post: string): string {
  let text = normalise(post.length > MAX_CHARACTERS ? post.slice(0, MAX_CHARACTERS) : post);
  // Each test costs far less than the replacement that it saves.
  if (BEYOND_ASCII.test(text)) text = text.replace(DROPPED, "").replace(BLANK, " ").replaceAll(DOTTED_CAPITAL_I, "I");
  if (text.includes("://") || text.includes("www.")) text = text.replace(LINK, " http");
  if (text.includes("@")) text = text.replace(MENTION, "@");
  if (text.includes("#")) text = text.replace(HASHTAG, splitHashtag);
  return text.toLowerCase();
}

function splitHashtag(hashtag: string): string {
  return ` #${hashtag.replace(WORD_BOUNDARY_IN_HASHTAG, " ")}`;
}
