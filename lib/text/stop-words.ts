import { createRequire } from "node:module";
import type * as StopwordPackage from "stopword";
import { InputError } from "../errors";
import { tokenize } from "./tokenize";

/** Per language: its name, its two-letter code, and its list in the `stopword` package. */
const LANGUAGES = [
  ["arabic", "ar", "ara"],
  ["bengali", "bn", "ben"],
  ["catalan", "ca", "cat"],
  ["chinese", "zh", "zho"],
  ["czech", "cs", "ces"],
  ["danish", "da", "dan"],
  ["dutch", "nl", "nld"],
  ["english", "en", "eng"],
  ["finnish", "fi", "fin"],
  ["french", "fr", "fra"],
  ["german", "de", "deu"],
  ["greek", "el", "ell"],
  ["hebrew", "he", "heb"],
  ["hindi", "hi", "hin"],
  ["hungarian", "hu", "hun"],
  ["indonesian", "id", "ind"],
  ["italian", "it", "ita"],
  ["japanese", "ja", "jpn"],
  ["korean", "ko", "kor"],
  ["norwegian", "no", "nob"],
  ["persian", "fa", "fas"],
  ["polish", "pl", "pol"],
  ["portuguese", "pt", "por"],
  ["romanian", "ro", "ron"],
  ["russian", "ru", "rus"],
  ["spanish", "es", "spa"],
  ["swahili", "sw", "swa"],
  ["swedish", "sv", "swe"],
  ["tagalog", "tl", "tgl"],
  ["turkish", "tr", "tur"],
  ["ukrainian", "uk", "ukr"],
  ["urdu", "ur", "urd"],
  ["vietnamese", "vi", "vie"],
] as const;

export const STOP_WORD_LANGUAGES: readonly string[] = LANGUAGES.map(([name]) => name);

const loaded = new Map<string, ReadonlySet<string>>();

/** The stop words of a language, given as `spanish` or `es`, spelled as the tokenizer spells them. */
export function stopWords(language: string): ReadonlySet<string> {
  const wanted = language.toLowerCase();
  const list = LANGUAGES.find((names) => names.some((name) => name === wanted))?.[2];
  if (list === undefined) {
    throw new InputError(`There are no stop words for "${language}". Choose from: ${STOP_WORD_LANGUAGES.join(", ")}.`);
  }
  let words = loaded.get(list);
  if (words === undefined) loaded.set(list, (words = load(list)));
  return words;
}

function load(list: (typeof LANGUAGES)[number][2]): ReadonlySet<string> {
  // Required here and not imported, because most models need no list and the package holds sixty.
  const lists = createRequire(__filename)("stopword") as typeof StopwordPackage;
  // An entry that is several tokens is left out: its parts may well be content words.
  const entries = lists[list].map((entry) => tokenize(entry)).filter(({ kinds }) => kinds.length === 1);
  return new Set(entries.map(({ tokens }) => tokens));
}
