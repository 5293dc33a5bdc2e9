import type { Draft } from "../fields/draft";
import { JETSTREAM } from "./bluesky";
import { isObject, type JsonObject } from "./json";
import { MASTODON } from "./mastodon";
import type { RecordReader } from "./record";
import { REDDIT } from "./reddit";
import { TWITTER_V1, X_V2 } from "./twitter";

const SHAPES = [JETSTREAM, MASTODON, REDDIT, TWITTER_V1, X_V2];

export interface Recognised {
  shape: string;
  drafts: Draft[];
}

/** The posts in a JSON value, or undefined if it has no known shape. */
export function recognise(value: unknown, records: RecordReader): Recognised | undefined {
  if (!isObject(value)) return undefined;
  for (const shape of SHAPES) {
    const drafts = shape.read(value);
    if (drafts === undefined) continue;
    return { shape: shape.name, drafts: drafts.length === 1 ? [records.amend(drafts[0], value)] : drafts };
  }
  const draft = records.read(value);
  return draft && { shape: "records", drafts: [draft] };
}

/** The items of a list, or of a wrapper such as `{"statuses": […]}` or Reddit's `{"data": {"children": […]}}`. */
export function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return undefined;
  if (isObject(value.data)) return itemsOf(value.data) ?? [value.data];
  const lists = Object.values(value).filter((each): each is JsonObject[] => Array.isArray(each) && isObject(each[0]));
  const longest = lists.sort((one, other) => other.length - one.length).at(0);
  return longest ?? (Array.isArray(value.data) ? value.data : undefined);
}
