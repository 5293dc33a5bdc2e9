import { parseDate } from "../fields/dates";
import type { Draft } from "../fields/draft";
import { isObject, objectOf, objectsOf, stringOf, type JsonObject } from "./json";
import type { Shape } from "./shape";

const POSTS = "app.bsky.feed.post";

export const JETSTREAM: Shape = {
  name: "Bluesky Jetstream",
  read(event) {
    if (typeof event.did !== "string" || typeof event.kind !== "string") return undefined;
    const commit = objectOf(event.commit);
    if (event.kind !== "commit" || commit.operation !== "create" || commit.collection !== POSTS) return [];
    const uri = `at://${event.did}/${POSTS}/${stringOf(commit.rkey)}`;
    return [draftOf(uri, objectOf(commit.record), event.did, event.time_us)];
  },
};

/** A post as the API gives it: alone, as an item of a feed, as a thread with its replies, or as a repository's record. */
export const BLUESKY_API: Shape = {
  name: "Bluesky",
  read(value) {
    const item = isObject(value.thread) ? value.thread : value;
    const post = isObject(item.post) ? item.post : item;
    const record = post.record ?? post.value;
    if (typeof post.uri !== "string" || !post.uri.includes(`/${POSTS}/`) || !isObject(record)) return undefined;
    const { handle, did } = objectOf(post.author);
    const author = stringOf(handle, did, post.uri.split("/")[2]);
    const parents = isObject(item.parent) ? [item.parent] : [];
    const [before, after] = [parents, objectsOf(item.replies)].map((items) =>
      items.flatMap((each) => BLUESKY_API.read(each) ?? []),
    );
    return [...before, draftOf(post.uri, record, author, post.indexedAt), ...after];
  },
};

function draftOf(id: string, record: JsonObject, author: string, received: unknown): Draft {
  // The author's app writes `createdAt`, and can write anything there. The Python client writes `created_at`.
  const claimed = stringOf(record.createdAt, record.created_at);
  const date = Number.isNaN(parseDate(claimed)) ? stringOf(received) : claimed;
  const lang = Array.isArray(record.langs) ? stringOf(record.langs[0]) : "";
  return { id, text: stringOf(record.text), label: "", date, author, lang, source: "bluesky" };
}
