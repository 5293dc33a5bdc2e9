import { withRoom } from "./growing";
import type { SectionReader, Sections } from "./sections";

/** Many strings in two arrays: string i is the UTF-8 from `starts[i]` up to `starts[i + 1]`. */
export interface Strings {
  starts: Int32Array;
  bytes: Uint8Array;
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export class StringsBuilder {
  private starts = new Int32Array(256);
  private bytes = Buffer.from(new ArrayBuffer(4096));
  private count = 0;

  add(text: string): void {
    const start = this.starts[this.count];
    this.makeRoom(1, text.length * 3);
    this.starts[++this.count] = start + (text === "" ? 0 : this.bytes.write(text, start, text.length * 3));
  }

  append({ starts, bytes }: Strings): void {
    const start = this.starts[this.count];
    this.makeRoom(starts.length, bytes.length);
    this.bytes.set(bytes, start);
    for (let index = 1; index < starts.length; index++) this.starts[++this.count] = start + starts[index];
  }

  finish(): Strings {
    return {
      starts: this.starts.subarray(0, this.count + 1),
      bytes: new Uint8Array(this.bytes.buffer, 0, this.starts[this.count]),
    };
  }

  private makeRoom(strings: number, bytes: number): void {
    const end = this.starts[this.count] + bytes;
    if (end > this.bytes.length) this.bytes = Buffer.from(withRoom(new Uint8Array(this.bytes.buffer), end).buffer);
    this.starts = withRoom(this.starts, this.count + strings + 1);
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
