import { looksLikeData, looksLikeWriting } from "../../fields/cell-kinds";
import { isUsualName, Name, rankOf } from "../../fields/names";
import { isObject, objectOf, stringOf, type JsonObject } from "../../shapes/json";
import { recognise } from "../../shapes/recognise";

/** The records in a JSON value that holds several, or undefined if it is one record. `passOver` is told what is left. */
export function recordsIn(value: unknown, passOver: (key: string) => void, isWholeFile = false): unknown[] | undefined {
  if (Array.isArray(value))
    return isRow(value) ? [Object.fromEntries(value.map((cell, at) => [at + 1, cell]))] : (value as unknown[]);
  if (!isObject(value)) return undefined;
  const transposed = recordsByColumn(value) ?? recordsUnderNames(value) ?? recordsByKey(value);
  if (transposed) return transposed;
  const lists = listsOfPosts(value).sort((one, other) => other.items.length - one.items.length);
  if (lists.length === 0 && !isObject(value.data)) return isEmptyPage(value) ? [] : undefined;
  const hasOwnText = Object.entries(value).some(([key, field]) => isTextField(key, field));
  // An API's reply has a `message` of its own beside its list.
  // And a file with one video's caption is there for the comments beside it.
  const isWrapper =
    lists.length > 0 &&
    (!hasOwnText ||
      (isWholeFile && !Object.keys(value).some((key) => isUsualName(key, "text") && isTextField(key, value[key]))) ||
      ("message" in value && /^(data|results?)\b/.test(lists[0].key)));
  for (const { key } of lists.slice(isWrapper ? 1 : 0)) passOver(key);
  const isPost = (key: string): boolean =>
    isTextName(key) &&
    (isObject(value[key]) ? holdsText(value[key], 0) : key !== "message" && isTextField(key, value[key]));
  if (isWrapper)
    Object.keys(value)
      .filter((key) => isPost(key) && !lists[0].key.startsWith(`${key}.`))
      .forEach((key) => passOver(key));
  if (isWrapper) return lists[0].items;
  return !hasOwnText && isObject(value.data) && recognise(value.data) ? [value.data] : undefined;
}

/** An empty list, and nothing else but a cursor or a count. */
function isEmptyPage(page: JsonObject): boolean {
  const fields = Object.entries(page);
  const isEmpty = (field: unknown): boolean => Array.isArray(field) && field.length === 0;
  const isPaging = (key: string): boolean => /cursor|next|page|count|total/i.test(key);
  return fields.some(([, field]) => isEmpty(field)) && fields.every(([key, field]) => isEmpty(field) || isPaging(key));
}

/** `["so good", "positive"]` is one post, and `["so good", "so bad"]` two. */
function isRow(list: unknown[]): boolean {
  const isText = (item: unknown): boolean => typeof item === "string" && !looksLikeData(item);
  return list.length <= 50 && list.some(isText) && !list.every(isText) && !isObject(list[0]);
}

/** A list under a singular name is one text in pieces, unless its items are records with more than a text. */
function isTextField(key: string, field: unknown): boolean {
  if (field === null || isObject(field)) return false;
  if (!Array.isArray(field))
    return (
      typeof field === "string" &&
      isTextName(key) &&
      (isUsualName(key) || looksLikeWriting(field) || new Name(key).hasOnly("text"))
    );
  const isPiece = (item: unknown): boolean => !isObject(item) || ("type" in item && !("id" in item));
  return isTextName(key) && !key.endsWith("s") && field.every(isPiece);
}

/** Ranking a name is slow, and this is asked of every field of every record. */
const textNames = new Map<string, boolean>();

function isTextName(key: string): boolean {
  // Beside a list of posts, `msg` is an API's status.
  const answer = textNames.get(key) ?? (rankOf(key, "text") >= 0 && !/msg/i.test(key));
  if (textNames.size < 1000) textNames.set(key, answer);
  return answer;
}

/** The lists of posts in an object, or in the objects inside it. */
function listsOfPosts(value: JsonObject, prefix = ""): { key: string; items: unknown[] }[] {
  return Object.entries(value).flatMap(([key, field]) => {
    if (isObject(field)) return prefix.split(".").length > 3 ? [] : listsOfPosts(field, `${prefix}${key}.`);
    if (!Array.isArray(field) || NOT_POSTS.test(key) || isTextField(key, field)) return [];
    const isPost = (item: unknown): boolean => (typeof item === "string" ? isTextName(key) : holdsText(item, 0));
    return field.slice(0, 200).some(isPost) ? [{ key: prefix + key, items: field as unknown[] }] : [];
  });
}

/** Lists that describe one post, in the exports of labelling tools, Telegram and Twitter. */
const NOT_POSTS =
  /annotation|completion|prediction|draft|entities|spans|tokens|options|tags|urls|mentions|media|embeds|errors/i;

function holdsText(value: unknown, depth: number): boolean {
  if (typeof value === "string") return looksLikeWriting(value);
  if (typeof value !== "object" || value === null || depth > 4) return false;
  if (isObject(value) && recognise(value)) return true;
  return Object.entries(value).some(([key, field]) => isTextField(key, field) || holdsText(field, depth + 1));
}

/** pandas writes `{"text": {"0": …, "1": …}, "label": {"0": …}}` unless told otherwise; others write lists there. */
function recordsByColumn(value: JsonObject): JsonObject[] | undefined {
  const isColumn = (column: unknown): column is JsonObject =>
    typeof column === "object" &&
    column !== null &&
    Object.entries(column).every(([key, cell]) => /^\d+$/.test(key) && (cell === null || typeof cell !== "object"));
  const columns = Object.values(value);
  if (columns.length === 0 || !columns.every(isColumn)) return undefined;
  const rows = Object.keys(columns[0]);
  if (columns.some((column) => Object.keys(column).length !== rows.length)) return undefined;
  const names = Object.keys(value);
  return rows.map((row) => Object.fromEntries(names.map((name, position) => [name, columns[position][row]])));
}

/** `{"columns": ["text", "label"], "data": [[…], […]]}`, which pandas calls "split". */
function recordsUnderNames({ columns, data }: JsonObject): JsonObject[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || !data.every(Array.isArray)) return undefined;
  return data.map((cells) => Object.fromEntries(columns.map((name, column) => [stringOf(name), cells[column]])));
}

/** `{"17": {"text": …}, "18": {"text": …}}`: records under their ids or row numbers. */
function recordsByKey(value: JsonObject): unknown[] | undefined {
  for (const key in value) if (!/\d/.test(key) || !isObject(value[key])) return undefined;
  const records = Object.values(value).map(objectOf);
  return records.some((record) => holdsText(record, 0)) ? records : undefined;
}
