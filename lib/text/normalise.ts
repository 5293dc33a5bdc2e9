import { decodeHTMLStrict } from "entities/decode";

const MAY_CHANGE = /[&\\\u0080-\uffff]/;
const BEYOND_ASCII = /[\u0080-\uffff]/;
const UNICODE_ESCAPE = /\\u([0-9a-fA-F]{4})/g;
/** Exports are often escaped twice, seldom three times. The bound keeps `&amp;amp;amp;…` linear. */
const MAX_ESCAPINGS = 3;

/** Soft hyphens, direction marks, variation selectors, and joiners outside emoji. */
const INVISIBLE =
  /[\u00ad\u200c\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]|[\ufe00-\ufe0f]|(?<=[\p{L}\p{M}])(?<!\ufe0f)\u200d/gu;
const APOSTROPHES = /[\u2018\u2019\u02bc\u00b4]/g;
const QUOTES = /[\u201c-\u201f\u00ab\u00bb]/g;
/** NFKC would spell these out and glue their letters to the word before. */
const TRADE_MARKS = /[\u2120\u2122]/g;
/** Normalising sorts a run of marks in quadratic time, and no language stacks more than a few. */
const PILED_MARKS = /([\p{M}\uff9e\uff9f]{8})[\p{M}\uff9e\uff9f]+/gu;

/** Undoes the HTML entities and literal `\u002c` escapes that exports leave in a text. */
export function unescapeText(text: string): string {
  let plain = text.includes("\\u") ? text.replace(UNICODE_ESCAPE, unescapeUnit) : text;
  for (let round = 0; round < MAX_ESCAPINGS && plain.includes("&"); round++) {
    const decoded = decodeHTMLStrict(plain);
    if (decoded === plain) break;
    plain = decoded;
  }
  return plain;
}

function unescapeUnit(_escape: string, hex: string): string {
  return String.fromCharCode(parseInt(hex, 16));
}

/** Gives one spelling to what reads the same: no escapes, straight quotes, nothing invisible, Unicode form NFKC. */
export function normalise(text: string): string {
  if (!MAY_CHANGE.test(text)) return text;
  const plain = unescapeText(text);
  if (!BEYOND_ASCII.test(plain)) return plain;
  return plain
    .replace(INVISIBLE, "")
    .replace(APOSTROPHES, "'")
    .replace(QUOTES, '"')
    .replace(TRADE_MARKS, " ")
    .replace(PILED_MARKS, "$1")
    .normalize("NFKC");
}
