// Every byte written passes through here, and the crc-32 package takes 1.8 times the CPU on a batch of 128 KiB.

const POLYNOMIAL = 0x82f63b78;

/** Eight tables of 256: table t holds the CRC of a byte followed by t zero bytes. */
const TABLES = new Int32Array(8 * 256);
for (let entry = 0; entry < TABLES.length; entry++) {
  let crc = entry < 256 ? entry : TABLES[entry - 256];
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1;
  TABLES[entry] = crc;
}

/** The Castagnoli checksum that guards a record batch, taken eight bytes at a time. */
export function crc32c(bytes: Uint8Array): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let position = 0;
  for (; position + 8 <= bytes.length; position += 8) {
    const low = crc ^ words.getInt32(position, true);
    const high = words.getInt32(position + 4, true);
    crc =
      TABLES[7 * 256 + (low & 0xff)] ^
      TABLES[6 * 256 + ((low >>> 8) & 0xff)] ^
      TABLES[5 * 256 + ((low >>> 16) & 0xff)] ^
      TABLES[4 * 256 + (low >>> 24)] ^
      TABLES[3 * 256 + (high & 0xff)] ^
      TABLES[2 * 256 + ((high >>> 8) & 0xff)] ^
      TABLES[256 + ((high >>> 16) & 0xff)] ^
      TABLES[high >>> 24];
  }
  for (; position < bytes.length; position++) crc = TABLES[(crc ^ bytes[position]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
