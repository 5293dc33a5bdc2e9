import { InputError } from "../../errors";
import type { Post } from "../../post";
import { parseDate } from "../fields/dates";
import { isMissing, NO_COLUMN, ROLES, type ChosenColumns, type Draft } from "../fields/draft";
import { isWholeNumber, labelKey, scaleOf, sentimentNamed } from "../fields/labels";
import { isUsualName } from "../fields/names";
import { stableId } from "../fields/stable-id";
import { isObject, objectsOf, parseJson, type JsonObject } from "./json";
import { itemsOf, recognise } from "./recognise";
import { fieldOf, FieldsByName, readFields, type Path, type Paths } from "./record";

const USUAL_FIELDS = messageFields({});
/** The only numbers that mean the same on every scale that has them. */
const CERTAIN_NUMBERS = scaleOf(["-1", "4"]);

/**
 * The posts in one JSON message of any known shape: none for a known event that is not a post. Anything else throws
 * an InputError. A post without an id takes `fallbackId`, such as its record's key, or else one made from its content.
 */
export function postsFromJson(json: string, fallbackId?: string): Post[] {
  return postsFromValue(parseJson(json.replace(/^\uFEFF/, "")), fallbackId);
}

/** The fields of messages: those chosen, by name or dotted path, and else only the usual names, as no user sees a guess. */
export function messageFields({ keep = [], ...chosen }: ChosenColumns & { keep?: readonly string[] }): FieldsByName {
  const pathsTo = (name: string): Path[] => [[name], name.split(".")];
  const paths: Paths = {};
  for (const role of ROLES) {
    const name = chosen[role];
    if (name !== undefined) paths[role] = name === NO_COLUMN ? [] : pathsTo(name);
  }
  return new FieldsByName(isUsualName, paths, chosen, new Map(keep.map((name) => [name, pathsTo(name)])));
}

/** `postsFromJson` for a value that is already parsed. */
export function postsFromValue(value: unknown, fallbackId?: string, fields: FieldsByName = USUAL_FIELDS): Post[] {
  const drafts = draftsOf(value, fields);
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
      ...(draft.attributes && { attributes: draft.attributes }),
    };
  });
}

function draftsOf(value: unknown, fields: FieldsByName): Draft[] {
  const drafts =
    (isObject(value) ? draftsIn(value, fields) : undefined) ??
    itemsOf(value)?.flatMap((item) => draftsOf(item, fields));
  if (drafts) return drafts;
  throw new InputError('JSON of no known shape: it needs a "text", or to come from X, Bluesky, Mastodon or Reddit');
}

function draftsIn(record: JsonObject, fields: FieldsByName): Draft[] | undefined {
  const drafts = recognise(record)?.drafts;
  if (drafts?.length === 1) return [fields.override(drafts[0], record)];
  if (drafts) return drafts.map((draft, index) => fields.keep(draft, objectsOf(record.data)[index] ?? record));
  const paths = fields.pathsIn(record);
  return typeof fieldOf(record, paths.text) === "string"
    ? [fields.keep({ ...readFields(record, paths), source: "json" }, record)]
    : undefined;
}

/** One message cannot show which scale a 0 or a 1 is on, so such a label is left unknown. */
function labelOf(label: string): string | null {
  if (isMissing(label)) return null;
  const key = labelKey(label);
  return isWholeNumber(key) ? (CERTAIN_NUMBERS.get(key) ?? null) : (sentimentNamed(key) ?? label);
}
