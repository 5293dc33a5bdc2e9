import type { SectionReader, Sections } from "../arrays/sections";
import { readStrings, stringAt, StringsBuilder, stringSections } from "../arrays/strings";
import { textAt, type Corpus } from "../features/corpus";

export const NEIGHBOURS_SHOWN = 5;

/** Each row's text, for a neighbour model trained with `keepTexts`. */
export function keptTextSections(corpus: Corpus): Sections {
  const texts = new StringsBuilder();
  for (let row = 0; row < corpus.rowCount; row++) texts.add(textAt(corpus, row));
  return stringSections("texts", texts.finish());
}

export function openKeptTexts(sections: SectionReader, rowCount: number): (row: number) => string {
  const texts = readStrings(sections, "texts", rowCount);
  return (row) => stringAt(texts, row);
}
