import { InputError } from "../errors";

export const SECTION_TYPES = {
  u8: Uint8Array,
  u16: Uint16Array,
  i16: Int16Array,
  i32: Int32Array,
  f32: Float32Array,
  f64: Float64Array,
} as const;

interface SectionArrays {
  u8: Uint8Array;
  u16: Uint16Array;
  i16: Int16Array;
  i32: Int32Array;
  f32: Float32Array;
  f64: Float64Array;
}

export type SectionType = keyof SectionArrays;
export type Section = SectionArrays[SectionType];

/** Everything that a model learned, as named arrays of numbers. */
export type Sections = Record<string, Section>;

export function damaged(reason: string): InputError {
  return new InputError(`The model file is damaged: ${reason}. Copy it afresh, or train it again.`);
}

export function sectionType(section: Section): SectionType {
  const types = Object.keys(SECTION_TYPES) as SectionType[];
  // By name, because an array from another realm is no `instanceof` this one's classes.
  return types.find((type) => SECTION_TYPES[type].name === section[Symbol.toStringTag]) as SectionType;
}

/** Hands out a model's sections, once each is known to be what its reader expects. */
export class SectionReader {
  constructor(private readonly sections: Sections) {}

  has(name: string): boolean {
    return Object.hasOwn(this.sections, name);
  }

  /** Copies of the other sections, which do not keep the whole file in memory as views of it would. */
  copyWithout(names: string[]): SectionReader {
    const kept = Object.entries(this.sections).filter(([name]) => !names.includes(name));
    return new SectionReader(Object.fromEntries(kept.map(([name, section]) => [name, section.slice()])));
  }

  get<Type extends SectionType>(name: string, type: Type, length?: number): SectionArrays[Type] {
    if (!this.has(name)) throw damaged(`it has no section "${name}"`);
    const section = this.sections[name];
    if (sectionType(section) !== type) throw damaged(`section "${name}" is not of type ${type}`);
    if (length !== undefined && section.length !== length) {
      throw damaged(`section "${name}" holds ${section.length} values, not ${length}`);
    }
    return section as SectionArrays[Type];
  }

  /** A section whose values are all at least 0 and below `limit`. */
  indexes<Type extends "u8" | "u16" | "i32">(
    name: string,
    type: Type,
    limit: number,
    length?: number,
  ): SectionArrays[Type] {
    const section = this.get(name, type, length);
    for (let at = 0; at < section.length; at++) {
      if (section[at] < 0 || section[at] >= limit) throw damaged(`section "${name}" points outside the model`);
    }
    return section;
  }

  /** Where each of `count` runs starts in an array of `total` values, and where the last one ends. */
  offsets(name: string, total: number, count?: number): Int32Array {
    const starts = this.get(name, "i32", count === undefined ? undefined : count + 1);
    let ordered = starts[0] === 0 && starts[starts.length - 1] === total;
    for (let at = 1; ordered && at < starts.length; at++) ordered = starts[at] >= starts[at - 1];
    if (!ordered) throw damaged(`the offsets in section "${name}" are out of order`);
    return starts;
  }
}
