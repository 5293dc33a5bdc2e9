import { UnreadableError } from "../fields/draft";

export type JsonObject = Record<string, unknown>;

export const MAX_JSON_DEPTH = 200;
export const TOO_DEEP = `JSON nested deeper than the limit of ${MAX_JSON_DEPTH} levels`;

const [QUOTE, BACKSLASH] = [0x22, 0x5c];
const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?/y;

/** `JSON.parse`, except that a whole number too long for a double becomes a string with every digit. */
export function parseJson(json: string): unknown {
  const exact = quoteLongNumbers(json);
  try {
    return JSON.parse(exact);
  } catch {
    throw new UnreadableError("not valid JSON");
  }
}

function quoteLongNumbers(json: string): string {
  let result = "";
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) {
      at = endOfString(json, at);
      if (at < 0) break;
    } else if (opens(code)) {
      if (++depth > MAX_JSON_DEPTH) throw new UnreadableError(TOO_DEEP);
    } else if (closes(code)) depth--;
    else if (code === 0x2d || (code >= 0x30 && code <= 0x39)) {
      NUMBER.lastIndex = at;
      if (!NUMBER.test(json)) break;
      const end = NUMBER.lastIndex;
      const digits = end - at > 15 && /^(-?[1-9]\d{15,})(\.0)?$/.exec(json.slice(at, end))?.[1];
      if (digits) {
        result += `${json.slice(copied, at)}"${digits}"`;
        copied = end;
      }
      at = end - 1;
    }
  }
  return result + json.slice(copied);
}

export function opens(code: number): boolean {
  return code === 0x7b || code === 0x5b;
}

export function closes(code: number): boolean {
  return code === 0x7d || code === 0x5d;
}

/** Where the string that opens at `start` has its closing quote, or -1. */
export function endOfString(json: string, start: number): number {
  for (let end = json.indexOf('"', start + 1); end >= 0; end = json.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(end - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return -1;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function objectOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function objectsOf(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

/** Any value as text: a list or an object as JSON. */
export function cellOf(value: unknown): string {
  if (typeof value !== "object" || value === null) return stringOf(value);
  return JSON.stringify(value, (_, each: unknown) => (typeof each === "bigint" ? String(each) : each));
}

/** The first of the values that is a number, a boolean or a string other than "", as a string. */
export function stringOf(...values: unknown[]): string {
  for (const value of values) {
    if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean") return String(value);
    if (typeof value === "string" && value !== "") return value;
  }
  return "";
}
