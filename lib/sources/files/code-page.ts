import { isUtf8 } from "node:buffer";

/** A run of well-formed UTF-8 sequences, or else one byte that is not part of one, in bytes read as Latin-1. */
const SEQUENCES_OR_STRAY =
  /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,1000})|[\x80-\xff]/g;
const WESTERN_PAGES = ["windows-1252", "macintosh", "cp850"];
const USUAL_IN_WESTERN_TEXT = /[áéíóúñüçàèêâôãõöäßåøæÁÉÍÓÚÑÄÖÜ¿¡‘’“”–—…€£°ºª«»™©®·•]/g;

/** How to read the bytes of a file that are not UTF-8. */
export interface CodePage {
  name: string;
  decode(bytes: Buffer): string;
}

/** Chooses from the first bytes that are not UTF-8. `amidUtf8` says that earlier ones were, and were not just ASCII. */
export async function chooseCodePage(bytes: Buffer, amidUtf8: boolean): Promise<CodePage> {
  const iconv = await import("iconv-lite");
  const latin = bytes.toString("latin1");
  const strays = latin
    .replace(SEQUENCES_OR_STRAY, (stray, sequences) => (sequences ? "" : stray))
    .replace(/[^\x80-\xff]/g, "");
  const high = latin.replace(/[^\x80-\xff]/g, "").length;
  const mostlyUtf8 = amidUtf8 || strays.length * 4 < high;
  // Western languages have an accent here and there; other scripts have whole words of high bytes.
  const inWords = (latin.match(/[\x80-\xff]{3,}/g) ?? []).join("").length;
  if (!mostlyUtf8 && high >= 12 && inWords * 3 > high) {
    const fits = (page: string): boolean => iconv.encodingExists(page) && !iconv.decode(bytes, page).includes("\uFFFD");
    const name = (await import("chardet"))
      .analyse(bytes)
      .find((guess) => !/^utf/i.test(guess.name) && fits(guess.name))?.name;
    if (name) return { name, decode: (chunk) => iconv.decode(chunk, name) };
  }
  function score(page: string): number {
    const usual = iconv.decode(Buffer.from(strays, "latin1"), page).match(USUAL_IN_WESTERN_TEXT)?.length ?? 0;
    return page === WESTERN_PAGES[0] ? usual + 1 : usual;
  }
  const name = mostlyUtf8 ? WESTERN_PAGES[0] : WESTERN_PAGES.toSorted((one, other) => score(other) - score(one))[0];
  const characters = iconv.decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), name);
  return { name, decode: (chunk) => decodeMixed(chunk, characters) };
}

/** Reads as UTF-8 whatever is, so that one stray byte does not spoil the emoji around it. */
function decodeMixed(bytes: Buffer, characters: string): string {
  return bytes.toString("latin1").replace(SEQUENCES_OR_STRAY, (run) => {
    if (run.length === 1) return characters[run.charCodeAt(0)];
    const sequences = Buffer.from(run, "latin1");
    return isUtf8(sequences) ? sequences.toString() : Array.from(sequences, (byte) => characters[byte]).join("");
  });
}
