// Buffer's own calls cost as much as copying some thirty bytes, and most ids, names and labels are shorter than that.

const MAX_SHORT = 32;

/** The most bytes that a text can take: three for each UTF-16 unit. */
export function maxUtf8Length(text: string): number {
  return 3 * text.length;
}

export function utf8Length(text: string): number {
  if (text.length > MAX_SHORT) return Buffer.byteLength(text);
  let highBits = 0;
  for (let index = 0; index < text.length; index++) highBits |= text.charCodeAt(index);
  return highBits < 0x80 ? text.length : Buffer.byteLength(text);
}

/** Gives how many bytes it wrote. Half of a surrogate pair becomes U+FFFD. */
export function writeUtf8(text: string, bytes: Buffer, start: number): number {
  if (text.length > MAX_SHORT) return bytes.write(text, start);
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x80) return bytes.write(text, start);
    bytes[start + index] = unit;
  }
  return text.length;
}
