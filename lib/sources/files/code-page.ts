import { isUtf8 } from "node:buffer";

/** A run of well-formed UTF-8 sequences, or else one byte that is not part of one, in bytes read as Latin-1. */
const SEQUENCES_OR_STRAY =
  /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,1000})|[\x80-\xff]/g;
const WESTERN_PAGES = ["windows-1252", "macintosh", "cp850"];
const USUAL_IN_WESTERN_TEXT = /[áéíóúñüçàèêâôãõöäßåøæÁÉÍÓÚÑÄÖÜ¿¡‘’“”–—…€£°ºª«»™©®·•]/g;

const NOT_OTHER_SCRIPTS = /^(utf|iso-8859-[129]$|windows-125[0247])/i;

/** Decodes bytes that are held as a Latin-1 string. */
type Decode = (latin: string, page: string) => string;

/** How to read the bytes of a file that are not UTF-8. */
export interface CodePage {
  name: string;
  decode(bytes: Buffer): string;
}

/** Chooses from the first bytes that are not UTF-8. `amidUtf8` says that earlier ones were, and were not just ASCII. */
export async function chooseCodePage(bytes: Buffer, amidUtf8: boolean): Promise<CodePage> {
  const iconv = await import("iconv-lite");
  const decode: Decode = (text, page) => iconv.decode(Buffer.from(text, "latin1"), page);
  const latin = bytes.toString("latin1");
  const strays = highBytesOf(latin.replace(SEQUENCES_OR_STRAY, (stray, sequences) => (sequences ? "" : stray)));
  const mostlyUtf8 = amidUtf8 || strays.length * 4 < highBytesOf(latin).length;
  const other = mostlyUtf8 ? undefined : await pageOfOtherScript(latin, decode, iconv.encodingExists);
  if (other) return { name: other, decode: (chunk) => iconv.decode(chunk, other) };
  const name = mostlyUtf8 ? WESTERN_PAGES[0] : westernPage(strays, decode);
  const characters = decode(String.fromCharCode(...Array(256).keys()), name);
  return { name, decode: (chunk) => decodeMixed(chunk, characters) };
}

function highBytesOf(latin: string): string {
  return latin.replace(/[^\x80-\xff]+/g, "");
}

/** Western languages have an accent here and there; other scripts have whole words of high bytes. */
async function pageOfOtherScript(
  latin: string,
  decode: Decode,
  exists: (page: string) => boolean,
): Promise<string | undefined> {
  const fits = (page: string): boolean => exists(page) && !decode(latin, page).includes("\uFFFD");
  if (fits("shift_jis") && /[ぁ-ヶ]{3}/.test(decode(latin, "shift_jis"))) return "shift_jis";
  const words = latin.match(/[\x80-\xff]{3,}/g) ?? [];
  const length = words.join("").length;
  if (length < 8 || length * 2 < highBytesOf(latin).length) return undefined;
  // Only those words are shown to the detector, which would otherwise judge the English around them.
  const guesses = (await import("chardet")).analyse(Buffer.from(words.join(" "), "latin1"));
  const named = guesses.filter(({ name, confidence }) => confidence > 0 && !NOT_OTHER_SCRIPTS.test(name));
  // A few words give no confident guess, but Cyrillic letters all lie in the top quarter.
  const isUnsure = named.every(({ confidence }) => confidence <= 10);
  const likely = isUnsure && !/[\x80-\xbf]/.test(words.join("")) ? ["windows-1251"] : [];
  return [...likely, ...named.map(({ name }) => name)].find(fits);
}

/** The page that makes the most usual characters of these bytes. Windows-1252 has a head start. */
function westernPage(strays: string, decode: Decode): string {
  const score = (page: string): number =>
    (decode(strays, page).match(USUAL_IN_WESTERN_TEXT)?.length ?? 0) + (page === WESTERN_PAGES[0] ? 1 : 0);
  return WESTERN_PAGES.toSorted((one, other) => score(other) - score(one))[0];
}

/** Reads as UTF-8 whatever is, so that one stray byte does not spoil the emoji around it. */
function decodeMixed(bytes: Buffer, characters: string): string {
  return bytes.toString("latin1").replace(SEQUENCES_OR_STRAY, (run) => {
    if (run.length === 1) return characters[run.charCodeAt(0)];
    const sequences = Buffer.from(run, "latin1");
    return isUtf8(sequences) ? sequences.toString() : Array.from(sequences, (byte) => characters[byte]).join("");
  });
}
