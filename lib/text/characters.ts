/** How the tokenizer treats a character. Those up to `mark` continue a word. */
export const CharacterClass = {
  lower: 1,
  upper: 2,
  digit: 3,
  mark: 4,
  /** A letter of a script that is written without spaces. */
  unspaced: 5,
  emoji: 6,
  symbol: 7,
  /** Also controls, lone surrogates and the replacement character. */
  space: 8,
} as const;

// Fixed blocks, because Unicode's own emoji properties change between versions, and so between releases of Node.js.
export const EMOJI_BLOCKS = String.raw`\u231a-\u23ff\u2600-\u27bf\u2b00-\u2bff\u{1f000}-\u{1faff}`;
export const UNSPACED_BLOCKS = String.raw`\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u30ff\u3400-\u9fff\u{20000}-\u{3ffff}`;

const RULES: [RegExp, number][] = [
  [new RegExp(`[${EMOJI_BLOCKS}]`, "u"), CharacterClass.emoji],
  [/[\p{Z}\p{C}\ufffc\ufffd]/u, CharacterClass.space],
  [/\p{M}/u, CharacterClass.mark],
  [/\p{Nd}/u, CharacterClass.digit],
  [/\P{L}/u, CharacterClass.symbol],
  [new RegExp(`[${UNSPACED_BLOCKS}]`, "u"), CharacterClass.unspaced],
  [/[\p{Lu}\p{Lt}]/u, CharacterClass.upper],
];

const CLASS_BITS = 4;
const CLASS_MASK = (1 << CLASS_BITS) - 1;
/** Per code point, its lower case and its class. Filled on first sight, so untouched pages cost no memory. */
const traitsByCode = new Int32Array(0x110000);

function learnTraits(code: number): number {
  const character = String.fromCodePoint(code);
  const characterClass = RULES.find(([pattern]) => pattern.test(character))?.[1] ?? CharacterClass.lower;
  // Greek has two small sigmas for one capital.
  const lower = character.toLowerCase().replace("ς", "σ").codePointAt(0) ?? code;
  return (traitsByCode[code] = (lower << CLASS_BITS) | characterClass);
}

export function classOf(code: number): number {
  return (traitsByCode[code] || learnTraits(code)) & CLASS_MASK;
}

export function lowerCaseOf(code: number): number {
  return (traitsByCode[code] || learnTraits(code)) >> CLASS_BITS;
}

/** The code point at an index. Past the end it is a space, which ends every token. */
export function codeAt(text: string, at: number): number {
  if (at >= text.length) return 0x20;
  const unit = text.charCodeAt(at);
  return unit < 0xd800 ? unit : (text.codePointAt(at) ?? 0x20);
}

export function widthOf(code: number): number {
  return code > 0xffff ? 2 : 1;
}

export function codesOf(characters: string): number[] {
  return Array.from(characters, (character) => character.charCodeAt(0));
}

export function asciiSet(characters: string): Uint8Array {
  const members = new Uint8Array(0x80);
  for (const code of codesOf(characters)) members[code] = 1;
  return members;
}

export function isIn(members: Uint8Array, code: number): boolean {
  return code < members.length && members[code] === 1;
}
