import fc from "fast-check";

const PIECES = [
  ..."abdoprtuxDOPRTX0138 :;=<>()[]^-_*@#\\/.,'\"!?&|$\n",
  ...["   ", "ooooo", "RT", "rt", "http://", "www.", ".com", "t.co/", "u/", ":)", "<3", "xD", "can't", "#happy"],
  ...["&amp;", "&lt;", "&#xd83d;", "&#128514;", "\\u002c", "\\ud83d", "\\ude02", "\ud83d", "\ude02", "\0", "\ufffd"],
  ...["😂", "👍", "🏽", "\u200d", "\ufe0f", "\u20e3", "🇵", "🇪", "❤", "é", "\u0301", "İ", "Σ", "ß", "𐐀", "ﬁ", "…"],
  ...["日", "𠀀", "ส", "ั", "न", "्", "٣", "’", "¡", "\u00a0", "\u200b"],
];

/** Texts dense with what the tokenizer treats specially, and texts of any code units at all. */
export const anyPost = fc.oneof(
  { weight: 8, arbitrary: fc.array(fc.constantFrom(...PIECES), { size: "medium" }).map((pieces) => pieces.join("")) },
  { weight: 1, arbitrary: fc.string16bits({ size: "medium" }) },
  { weight: 1, arbitrary: fc.fullUnicodeString({ size: "medium" }) },
);
