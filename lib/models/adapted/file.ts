import { createHash } from "node:crypto";
import { SectionReader, type Sections } from "../../arrays/sections";
import { decodeModelFile } from "../file/model-file";

export const ADAPTED = "adapted";
/** The whole file of the model that was adapted. */
export const BASE = "adapted.base";
/** A model may be adapted from an adapted one, but not without end. */
export const MAX_DEPTH = 4;
const TEXT_KEYS = "adapted.text-keys";
const HELD_OUT = "adapted.held-out";

/** The file of the model that this one was adapted from. For any other model, its own. */
export function baseOf(bytes: Uint8Array): Uint8Array {
  const { header, sections } = decodeModelFile(bytes);
  return header.kind === ADAPTED ? new SectionReader(sections).get(BASE, "u8") : bytes;
}

/** 48 bits of a text's SHA-256. The file keeps these, and no text. */
export function textKeyOf(text: string): number {
  return createHash("sha256").update(text).digest().readUIntBE(0, 6);
}

/** `answers` has a label for each text's key. Neutral, where it is not among `labels`, is stored as their number. */
export function heldOutSections(answers: Map<number, string>, labels: readonly string[]): Sections {
  const placeOf = (label: string): number => (labels.includes(label) ? labels.indexOf(label) : labels.length);
  return { [TEXT_KEYS]: Float64Array.from(answers.keys()), [HELD_OUT]: Uint16Array.from(answers.values(), placeOf) };
}

/** For each learned text's key, a position in the labels. */
export function readHeldOut(sections: SectionReader, labelCount: number): Map<number, number> {
  const keys = sections.get(TEXT_KEYS, "f64");
  const places = sections.indexes(HELD_OUT, "u16", labelCount + 1, keys.length);
  return new Map(Array.from(keys, (key, at) => [key, places[at]]));
}
