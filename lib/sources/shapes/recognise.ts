import type { Draft } from "../fields/draft";
import { BLUESKY_API, JETSTREAM } from "./bluesky";
import { isObject, stringOf, type JsonObject } from "./json";
import { MASTODON } from "./mastodon";
import { REDDIT } from "./reddit";
import { TWITTER_V1, X_V2 } from "./twitter";

const SHAPES = [JETSTREAM, BLUESKY_API, MASTODON, REDDIT, TWITTER_V1, X_V2];

export interface Recognised {
  shape: string;
  drafts: Draft[];
}

/** The posts in an object that one of the services wrote, with any label that someone put beside a single post. */
export function recognise(value: JsonObject): Recognised | undefined {
  for (const shape of SHAPES) {
    const drafts = shape.read(value);
    if (drafts === undefined) continue;
    if (drafts.length === 1) drafts[0].label = stringOf(value.label, value.sentiment);
    return { shape: shape.name, drafts };
  }
  return undefined;
}

/** The items of a list, or of a wrapper such as `{"statuses": […]}` or Reddit's `{"data": {"children": […]}}`. */
export function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[];
  if (!isObject(value)) return undefined;
  if (isObject(value.data)) return itemsOf(value.data) ?? [value.data];
  const lists = Object.values(value).filter((each): each is JsonObject[] => Array.isArray(each) && isObject(each[0]));
  const longest = lists.sort((one, other) => other.length - one.length).at(0);
  return longest ?? (Array.isArray(value.data) ? value.data : undefined);
}
