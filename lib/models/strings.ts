import { withRoom } from "../features/growing";
import type { SectionReader, Sections } from "./file/sections";

/** Many strings in two arrays: string i is the UTF-8 from `starts[i]` up to `starts[i + 1]`. */
export interface Strings {
  starts: Int32Array;
  bytes: Uint8Array;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export class StringsBuilder {
  private starts = new Int32Array(256);
  private bytes = new Uint8Array(4096);
  private count = 0;

  add(text: string): void {
    const start = this.starts[this.count];
    this.bytes = withRoom(this.bytes, start + text.length * 3);
    this.starts = withRoom(this.starts, ++this.count + 1);
    this.starts[this.count] = start + this.write(text, start);
  }

  finish(): Strings {
    return { starts: this.starts.subarray(0, this.count + 1), bytes: this.bytes.subarray(0, this.starts[this.count]) };
  }

  /** Copies ASCII itself: on a short string that takes a third of the time of a call to the encoder. */
  private write(text: string, start: number): number {
    const { bytes } = this;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit > 0x7f) return encoder.encodeInto(text, bytes.subarray(start)).written;
      bytes[start + at] = unit;
    }
    return text.length;
  }
}

export function bytesAt({ starts, bytes }: Strings, index: number): Uint8Array {
  return bytes.subarray(starts[index], starts[index + 1]);
}

export function stringAt(strings: Strings, index: number): string {
  return decoder.decode(bytesAt(strings, index));
}

export function stringSections(name: string, { starts, bytes }: Strings): Sections {
  return { [`${name}.starts`]: starts, [`${name}.bytes`]: bytes };
}

export function readStrings(sections: SectionReader, name: string, count?: number): Strings {
  const bytes = sections.get(`${name}.bytes`, "u8");
  return { bytes, starts: sections.offsets(`${name}.starts`, bytes.length, count) };
}
