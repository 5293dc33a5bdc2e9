import { InputError } from "../../errors";
import type { Post } from "../../post";
import { parseDate } from "../fields/dates";
import { isMissing, type Draft } from "../fields/draft";
import { isWholeNumber, labelKey, scaleOf, sentimentNamed } from "../fields/labels";
import { stableId } from "../fields/stable-id";
import { parseJson } from "./json";
import { itemsOf, recognise } from "./recognise";
import { RecordReader } from "./record";

const RECORDS = new RecordReader({}, true);
/** The only numbers that mean the same on every scale that has them. */
const CERTAIN_NUMBERS = scaleOf(["-1", "4"]);

/**
 * The posts in one JSON message of any known shape: none for a known event that is not a post. Anything else throws
 * an InputError. A post without an id takes `fallbackId`, such as its record's key, or else one made from its content.
 */
export function postsFromJson(json: string, fallbackId?: string): Post[] {
  const drafts = draftsOf(parseJson(json.replace(/^\uFEFF/, "")));
  return drafts.map((draft, index) => {
    const time = parseDate(draft.date);
    const given = fallbackId && (drafts.length === 1 ? fallbackId : `${fallbackId}-${index + 1}`);
    return {
      id: draft.id || given || stableId(`${draft.text}${draft.author}${draft.date}`, index + 1),
      text: draft.text,
      label: labelOf(draft.label),
      createdAt: Number.isNaN(time) ? null : time,
      author: draft.author || null,
      source: draft.source,
      lang: draft.lang || null,
    };
  });
}

function draftsOf(value: unknown): Draft[] {
  const drafts = recognise(value, RECORDS)?.drafts ?? itemsOf(value)?.flatMap(draftsOf);
  if (drafts) return drafts;
  throw new InputError('JSON of no known shape: it needs a "text", or to come from X, Bluesky, Mastodon or Reddit');
}

/** One message cannot show which scale a 0 or a 1 is on, so such a label is left unknown. */
function labelOf(label: string): string | null {
  if (isMissing(label)) return null;
  const key = labelKey(label);
  return isWholeNumber(key) ? (CERTAIN_NUMBERS.get(key) ?? null) : (sentimentNamed(key) ?? label);
}
