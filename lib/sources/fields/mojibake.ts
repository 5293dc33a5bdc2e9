import { isUtf8 } from "node:buffer";

/** The characters that Windows-1252 has for the bytes from 0x80. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const NEXT = `[\\x80-\\xbf${WINDOWS_1252}]`;
/** The bytes of one UTF-8 character, each read as a character. Java and R write an emoji as two surrogates. */
const SEQUENCE = `\\xed[\\xa0-\\xaf]${NEXT}\\xed[\\xb0-\\xbf]${NEXT}|[\\xc2-\\xdf]${NEXT}|[\\xe0-\\xef]${NEXT}{2}|[\\xf0-\\xf4]${NEXT}{3}`;
const SEQUENCES = new RegExp(SEQUENCE, "g");
const RUNS = new RegExp(`(?:${SEQUENCE})+`, "g");
/** Windows-1252 has no character for the last byte of a closing quote, so it is often gone. */
const CUT_QUOTE = new RegExp(`â€(?!${NEXT})\\uFFFD?`, "g");
/** What may follow an accented letter in sound text, as in `groß“`, `é…”` or Czech's `váš…`. */
const LETTER_AND_PUNCTUATION = /^.[…‘’“”„‹›«»–—•·\xa0\xad®™©°¹²³´¡¿šžœŠŽŒ]+$/;
const MAX_LAYERS = 3;

/** Undoes the reading of UTF-8 as Latin-1 or Windows-1252. A text with no certain sign of that is left as it is. */
export function repairMojibake(original: string): string {
  let text = original;
  for (let layer = 0; layer < MAX_LAYERS && text.search(RUNS) >= 0; layer++) {
    const runs = [...text.matchAll(RUNS)];
    const certain = new Set(runs.filter((run) => isDamage(run[0], text[run.index - 1])).map((run) => run.index));
    if (certain.size === 0) break;
    // Where the damage accounts for all that is not ASCII, the doubtful runs are damage too. Not so ß and É,
    // which often end a word, and would decode to rare letters.
    const isAllDamaged = !/[^\0-\x7f]/.test(text.replace(RUNS, "").replace(CUT_QUOTE, ""));
    const repair = (run: string, at: number): string =>
      (isAllDamaged && !/^[ßÉ]/.test(run)) || certain.has(at)
        ? run.replace(SEQUENCES, (each) => decodeSequence(each) ?? each)
        : run;
    text = text.replace(RUNS, repair).replace(CUT_QUOTE, "”");
  }
  return text;
}

/** Whether no language would write this run after that character. */
function isDamage(run: string, before = ""): boolean {
  const sequences = run.match(SEQUENCES) ?? [];
  const decoded = sequences.map((sequence) => decodeSequence(sequence) ?? "").join("");
  if (decoded === "") return false;
  if (/[\x80-\x9f]/.test(run)) return true;
  // Nobody wrote control characters, unless they are the bytes of a second layer.
  if (/[\x80-\x9f]/.test(decoded) && !new RegExp(SEQUENCE).test(decoded)) return false;
  if (sequences.length > 1) return sequences.some((each) => !LETTER_AND_PUNCTUATION.test(each) || /^[ÂÃÐÑ]/.test(each));
  // Capitals after capitals, as in `AMANHÃ…`, are the only place for these two before punctuation.
  if (/^[ÂÃ]/.test(run)) return !(/\p{Lu}/u.test(before) && /^.[…‘’“”»«–—\xa0®™]$/.test(run));
  if (run.length > 2) return !LETTER_AND_PUNCTUATION.test(run);
  // A capital inside a small word, as in Polish's `siÄ™`. Faces and sums, such as `Ò¬Ó` and `2×£5`, are sound.
  return /^[ÄÅ]/.test(run) && (/\p{Ll}/u.test(before) || !LETTER_AND_PUNCTUATION.test(run));
}

/** Decodes UTF-8 bytes that are held as characters, or gives undefined if they are not UTF-8. */
export function decodeEscapedBytes(bytes: string): string | undefined {
  let isValid = true;
  const text = bytes.replace(new RegExp(`${SEQUENCE}|[^\\0-\\x7f]`, "g"), (sequence) => {
    const character = decodeSequence(sequence);
    isValid &&= character !== undefined;
    return character ?? "";
  });
  return isValid ? text : undefined;
}

function decodeSequence(sequence: string): string | undefined {
  const byteOf = (character: string): number =>
    character > "\xff" ? 0x80 + WINDOWS_1252.indexOf(character) : character.charCodeAt(0);
  const bytes = Buffer.from([...sequence].map(byteOf));
  if (bytes.length < 6) return isUtf8(bytes) ? bytes.toString() : undefined;
  const surrogateAt = (at: number): number => 0xd000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
  return String.fromCharCode(surrogateAt(0), surrogateAt(3));
}
