type NumberArray = Uint8Array | Uint16Array | Int32Array | Float32Array | Float64Array;

/** `array` itself if it holds `length` values, else a copy with room to spare. */
export function withRoom<Values extends NumberArray>(array: Values, length: number): Values {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => Values)(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}
