import {
  attributesOf,
  joinDate,
  ROLES,
  withTitle,
  type ChosenColumns,
  type Draft,
  type Part,
  type Role,
} from "../fields/draft";
import { oneLabel, unwrapLabel } from "../fields/labels";
import { rankNames, sameName } from "../fields/names";
import { cellOf, isObject, objectOf, stringOf, type JsonObject } from "./json";

/** The keys that lead to a field. */
export type Path = string[];
/** For each part of a post, the fields that may hold it. The first that a record fills is read. */
export type Paths = Partial<Record<Part, Path[]>>;

/** The post in a record of no service's shape, such as `{"text": …}`. */
export function readFields(record: JsonObject, paths: Paths): Draft {
  const field = (part: Part): string => stringOf(fieldOf(record, paths[part])).trim();
  const user = objectOf(fieldOf(record, paths.author));
  return {
    id: field("id"),
    text: withTitle(field("title"), textOf(fieldOf(record, paths.text))),
    label: labelOf(fieldOf(record, paths.label)),
    date: joinDate(field("date"), field("clock"), field("zone")),
    author: stringOf(user.screen_name, user.username, user.handle, user.name, field("author")),
    lang: field("lang"),
    source: "file",
  };
}

/** Undefined if the record has none of the fields, and null if it leaves them empty. */
export function fieldOf(record: JsonObject, paths: Path[] = []): unknown {
  let found: unknown;
  for (const path of paths) {
    const value = path.reduce(inside, record);
    if (value !== undefined && value !== null) return value;
    if (value === null) found = null;
  }
  return found;
}

/** A key looks into every item of a list, so one path reaches all of Label Studio's annotations. */
function inside(value: unknown, key: string): unknown {
  if (isObject(value)) return Object.hasOwn(value, key) ? value[key] : undefined;
  if (!Array.isArray(value)) return undefined;
  return /^\d+$/.test(key) ? value[Number(key)] : value.flatMap((item) => inside(item, key) ?? []);
}

/** A text may come as a list of pieces: Telegram's carry their own spaces, and tokens or sentences do not. */
export function textOf(value: unknown): string {
  if (!Array.isArray(value)) return stringOf(value);
  const pieces = value.map((piece) => stringOf(isObject(piece) ? piece.text : piece));
  return pieces.join(value.some(isObject) || pieces.some((piece) => piece !== piece.trim()) ? "" : " ");
}

export function labelOf(value: unknown): string {
  return Array.isArray(value) ? oneLabel(value.map((item) => stringOf(item))) : unwrapLabel(stringOf(value).trim());
}

/** Proposes a record's fields by their names alone. */
export class FieldsByName {
  // Ranking names is slow, and records mostly have the same ones.
  private readonly ranked = new Map<string, Paths>();

  constructor(
    private readonly accepts: (name: string, role: Role) => boolean,
    /** Fields that come before any that a name proposes. */
    private readonly first: Paths,
    /** The roles whose field the user named. No other name stands in for it. */
    private readonly chosen: ChosenColumns,
    /** The fields to keep, by the names that the user gave. */
    readonly kept: ReadonlyMap<string, Path[]>,
  ) {}

  /** Applies the user's choice of fields to a post that a service's shape has read. */
  override(draft: Draft, record: JsonObject): Draft {
    const roles = ROLES.filter((role) => this.chosen[role] !== undefined);
    for (const role of roles) draft[role] = readFields(record, this.pathsIn(record))[role];
    return this.keep(draft, record);
  }

  keep(draft: Draft, record: JsonObject): Draft {
    if (this.kept.size === 0) return draft;
    const paths = [...this.kept.values()];
    draft.attributes = attributesOf([...this.kept.keys()], (index) => cellOf(fieldOf(record, paths[index])).trim());
    return draft;
  }

  pathsIn(record: JsonObject): Paths {
    const names = Object.keys(record);
    const signature = names.join("\n");
    let paths = this.ranked.get(signature);
    if (paths === undefined) {
      paths = { ...this.first };
      for (const role of ROLES) {
        const chosen = this.chosen[role];
        const proposed =
          chosen === undefined
            ? rankNames(names, role).flatMap((position) => (this.accepts(names[position], role) ? names[position] : []))
            : names.filter((name) => sameName(name, chosen));
        paths[role] = [...(this.first[role] ?? []), ...proposed.map((name) => [name])];
      }
      if (this.ranked.size >= 100) this.ranked.clear();
      this.ranked.set(signature, paths);
    }
    return paths;
  }
}
