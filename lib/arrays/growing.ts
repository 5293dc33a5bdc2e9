import { InputError } from "../errors";

type NumberArray = Uint8Array | Uint16Array | Int32Array | Float32Array | Float64Array;

/** Positions are kept in 32 signed bits, and one past this would wrap around unnoticed. */
export const MAX_VALUES = 2 ** 31 - 1;

/** `array` itself if it holds `length` values, else a copy with room to spare. */
export function withRoom<Values extends NumberArray>(array: Values, length: number): Values {
  if (length <= array.length) return array;
  if (length > MAX_VALUES) {
    throw new InputError("There is too much text for one model. Train on a part of it.");
  }
  const room = Math.min(Math.max(length, array.length * 2), MAX_VALUES);
  const larger = new (array.constructor as new (length: number) => Values)(room);
  larger.set(array);
  return larger;
}
