import { isUtf8 } from "node:buffer";
import { InputError } from "../../../errors";
import { quoted } from "../../../format/printable";

/** A run of well-formed UTF-8 sequences, or else one byte that is not part of one, in bytes read as Latin-1. */
const SEQUENCES_OR_STRAY =
  /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,1000})|[\x80-\xff]/g;
const WESTERN_PAGES = ["windows-1252", "macintosh", "cp850"];
const USUAL_IN_WESTERN_TEXT = /[áéíóúñüçàèêâôãõöäßåøæÁÉÍÓÚÑÄÖÜ¿¡‘’“”–—…€£°ºª«»™©®·•]/g;

const COMMON_PAGES = ["GB18030", "EUC-KR", "Big5", "windows-1251", "windows-1256"];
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

/** Undefined if the words are Western. A guess at another script is acted on only if the evidence is strong. */
async function pageOfOtherScript(
  latin: string,
  decode: Decode,
  exists: (page: string) => boolean,
): Promise<string | undefined> {
  const fits = (page: string): boolean => exists(page) && !decode(latin, page).includes("\uFFFD");
  if (fits("shift_jis") && /[ぁ-ヶ]{3}/.test(decode(latin, "shift_jis"))) return "shift_jis";
  // Western languages have an accent here and there; other scripts have whole words of high bytes.
  const runs = latin.match(/[\x80-\xff]{2,}/g) ?? [];
  if (runs.join("").length * 2 < highBytesOf(latin).length) return undefined;
  // Only those words are shown to the detector, which would otherwise judge the English around them.
  const words = latin.match(/(?:[\x80-\xff][\x40-\x7e]?){2,}/g) ?? [];
  const evidence = highBytesOf([...new Set(runs)].join("")).length;
  const guesses = (await import("chardet"))
    .analyse(Buffer.from(words.join(" "), "latin1"))
    .filter(({ name, confidence }) => confidence > 0 && !NOT_OTHER_SCRIPTS.test(name) && fits(name));
  const [best = 0, second = 0] = guesses.map(({ confidence }) => confidence);
  const isWestern = hasWesternWords(latin, decode);
  const isAmple = evidence >= 1000 && best >= 20 && !isWestern;
  if (best * 0.8 >= second && (isAmple || (evidence >= 30 && best >= 90))) return guesses[0].name;
  const candidates = [...new Set([...COMMON_PAGES.filter(fits), ...guesses.map(({ name }) => name)])];
  const commonWords = await loadCommonWords();
  const readsAsLanguage = (page: string): boolean => {
    const distinct = [...new Set(decode(words.join(" "), page).match(/\p{L}{2,}/gu))];
    return distinct.filter((word) => commonWords.has(word)).length >= Math.max(3, Math.min(10, distinct.length / 10));
  };
  const confirmed = candidates.find(readsAsLanguage);
  if (confirmed !== undefined || isWestern) return confirmed;
  const readings = [...candidates.slice(0, 8), WESTERN_PAGES[0]].map(
    (page) => `${page} (${quoted(decode(words.join(" ").slice(0, 12), page))})`,
  );
  throw new InputError(`it is not UTF-8, and too little shows what it is. Give --encoding: ${readings.join(", ")}.`);
}

/** Whether the cells with high bytes are mainly Latin letters, their links and mentions aside. */
function hasWesternWords(latin: string, decode: Decode): boolean {
  const cells = latin.split(/[\t\n;|"]|,(?! )/).filter((cell) => /[\x80-\xff]/.test(cell));
  const text = cells.join(" ").replace(/https?:[!-~]+|[@#]\w+/g, "");
  const unusual = decode(highBytesOf(text), WESTERN_PAGES[0]).replace(USUAL_IN_WESTERN_TEXT, "");
  const letters = text.match(/[a-z]/gi)?.length ?? 0;
  return letters >= unusual.length && (letters > 0 || !/[\xc0-\xff]{3}/.test(text));
}

async function loadCommonWords(): Promise<Set<string>> {
  const { rus, ukr, bul, ell, ara, fas, heb } = await import("stopword");
  return new Set([rus, ukr, bul, ell, ara, fas, heb].flat());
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
