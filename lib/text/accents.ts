const BEYOND_ASCII = /[\u0080-\uffff]/;
/** The accents of Latin, Greek and Cyrillic. The marks of other scripts are vowels, and stay. */
const ACCENTS = /[\u0300-\u036f]/g;
const STROKED = /[øłđħıßæœ]/g;
const UNSTROKED: Record<string, string> = { ø: "o", ł: "l", đ: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe" };

/** Takes the accents off a token, or off all of a post's tokens at once: `perú` becomes `peru`. */
export function foldAccents(token: string): string {
  if (!BEYOND_ASCII.test(token)) return token;
  return token
    .normalize("NFD")
    .replace(ACCENTS, "")
    .replace(STROKED, (letter) => UNSTROKED[letter])
    .normalize("NFC");
}
