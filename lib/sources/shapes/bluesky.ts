import { parseDate } from "../fields/dates";
import { objectOf, stringOf } from "./json";
import type { Shape } from "./shape";

const POSTS = "app.bsky.feed.post";

export const JETSTREAM: Shape = {
  name: "Bluesky Jetstream",
  read(event) {
    if (typeof event.did !== "string" || typeof event.kind !== "string") return undefined;
    const commit = objectOf(event.commit);
    if (event.kind !== "commit" || commit.operation !== "create" || commit.collection !== POSTS) return [];
    const record = objectOf(commit.record);
    // The author's app writes `createdAt`, and can write anything there.
    const claimed = stringOf(record.createdAt);
    return [
      {
        id: `at://${event.did}/${POSTS}/${stringOf(commit.rkey)}`,
        text: stringOf(record.text),
        label: "",
        date: Number.isNaN(parseDate(claimed)) ? stringOf(event.time_us) : claimed,
        author: event.did,
        lang: Array.isArray(record.langs) ? stringOf(record.langs[0]) : "",
        source: "bluesky",
      },
    ];
  },
};
