import type { Sections } from "../../arrays/sections";
import { TRANSFORMER_SECTIONS, type Transformer } from "../transformer/transformer";
import type { Header, TextHeader } from "./header";
import { encodeModelFile } from "./model-file";

/** A model's file. With a transformer it is self-contained: the graph and the tokenizer are two more sections. */
export function encodeModel(header: Header | TextHeader, sections: Sections, transformer?: Transformer): Uint8Array {
  if (transformer === undefined) return encodeModelFile(header, sections);
  const { graph, tokenizer, ...described } = transformer;
  return encodeModelFile(
    { ...header, transformer: described },
    { ...sections, [TRANSFORMER_SECTIONS.graph]: graph, [TRANSFORMER_SECTIONS.tokenizer]: tokenizer },
  );
}
