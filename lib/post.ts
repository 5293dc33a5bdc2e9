import { InputError } from "./errors";

/** The user's own fields of a post, by name. */
export type Attributes = Record<string, string>;

/** A tweet or other short post, as every source gives it and the `posts` topic holds it. */
export interface Post {
  /** A string, because real ids exceed 2^53. Stable: the same post read twice has the same id. */
  id: string;
  text: string;
  /** The true label, where it is known. */
  label: string | null;
  /** Milliseconds since 1970, UTC. */
  createdAt: number | null;
  author: string | null;
  /** The kind of place it came from, such as `file` or `bluesky`. */
  source: string;
  /** A BCP 47 tag, where the source gave one. */
  lang: string | null;
  /** The fields that the user asked to keep. They travel to the post's prediction. */
  attributes?: Attributes | null;
}

export const NEGATIVE = "negative";
export const NEUTRAL = "neutral";
export const POSITIVE = "positive";

/** Lengths are in characters. Together they keep a post's attributes well within Kafka's limit for a record. */
export const ATTRIBUTE_LIMITS = { count: 32, nameLength: 100, valueLength: 4096 } as const;

/** Checks the names of the fields to keep, and gives each once. The error completes `--flag is "x", but …`. */
export function attributeNames(names: string[]): string[] {
  const { count, nameLength } = ATTRIBUTE_LIMITS;
  const distinct = [...new Set(names)];
  if (distinct.length === 0 || distinct.length > count) throw new InputError(`must name 1 to ${count} fields`);
  if (distinct.some((name) => name.length > nameLength)) {
    throw new InputError(`must name no field with more than ${nameLength} characters`);
  }
  if (distinct.includes("__proto__")) throw new InputError("cannot name a field __proto__");
  return distinct;
}

/** The same post if its attributes are within the limit, else a copy in which each long value is cut and ends in "…". */
export function withinAttributeLimits(post: Post): Post {
  const { attributes } = post;
  const { valueLength } = ATTRIBUTE_LIMITS;
  if (!attributes || Object.values(attributes).every((value) => value.length <= valueLength)) return post;
  const cut = (value: string): string => `${value.slice(0, valueLength - 1).replace(/[\ud800-\udbff]$/, "")}…`;
  return { ...post, attributes: mapAttributes(attributes, (text) => (text.length > valueLength ? cut(text) : text)) };
}

/** Changes each name and each value. */
export function mapAttributes(attributes: Attributes, change: (text: string) => string): Attributes {
  return Object.fromEntries(Object.entries(attributes).map(([name, value]) => [change(name), change(value)]));
}
