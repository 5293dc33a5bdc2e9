import { StringDecoder } from "node:string_decoder";
import { SaxesParser } from "saxes";
import { damaged } from "../containers/decompress";
import { MAX_ROW_LENGTH, rowTooLong } from "../limits";
import type { Member } from "../containers/zip";

export type Attributes = Record<string, string | undefined>;

/** Tag names come without their namespace prefix. */
export interface XmlHandler {
  open?(tag: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(tag: string): void;
}

/** Parses a member of a workbook, and pauses after each chunk so that the caller can pass on what it has. */
export async function* streamXml(member: Member, handler: XmlHandler): AsyncGenerator<void> {
  const parser = new SaxesParser();
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  let sinceTag = 0;
  parser.on("opentag", ({ name, attributes }) => {
    sinceTag = 0;
    handler.open?.(local(name), attributes);
  });
  parser.on("text", (text) => handler.text?.(text));
  parser.on("cdata", (text) => handler.text?.(text));
  parser.on("closetag", ({ name }) => handler.close?.(local(name)));
  const decoder = new StringDecoder();
  try {
    for await (const chunk of member.read()) {
      if ((sinceTag += chunk.length) > MAX_ROW_LENGTH) throw rowTooLong(parser.line);
      parser.write(decoder.write(chunk));
      yield;
    }
    parser.close();
  } catch (error) {
    throw damaged("xlsx", error);
  }
}

export async function readXml(member: Member | undefined, handler: XmlHandler): Promise<void> {
  if (member === undefined) return;
  const chunks = streamXml(member, handler);
  while (!(await chunks.next()).done);
}
