import { InputError } from "../../errors";
import { quoted } from "../../format/printable";
import { Column } from "./column";
import { describeLayout, findLayout, type Layout } from "./roles";
import { KEPT, NO_COLUMN, PARTS, ROLES, type Draft, type Role } from "../fields/draft";
import { isUsualName, rankOf, sameName } from "../fields/names";
import { isObject, objectsOf, stringOf, type JsonObject } from "../shapes/json";
import { fieldOf, FieldsByName, labelOf, readFields, textOf, type Path, type Paths } from "../shapes/record";
import type { ReadOptions } from "../files/options";

const MAX_DEPTH = 6;
const MAX_FIELDS = 500;
/** As in Atom feeds, Avro's unions and DynamoDB. */
const WRAPPER = /^(label|value|string|long|S|N|simpleText)$/;

/** Which fields of a file's records hold the parts of a post. */
export class RecordLayout {
  readonly notes: string[] = [];
  readonly description: string[] = [];
  private readonly paths = new Map<string, Path>();
  /** The names of the paths that lead to a value that is no object or list. */
  private readonly scalars = new Set<string>();
  /** The fields that the user named, and those of them that no record has had yet. */
  private readonly chosen: Paths = {};
  private readonly unseen = new Map<Path[], string>();
  private readonly ofRecords: FieldsByName;
  private readonly ofServices: Paths;

  /** `text` is given for a record that one of the services wrote. */
  constructor(
    sample: { record: JsonObject; text?: string }[],
    private readonly options: ReadOptions,
  ) {
    const records = sample.flatMap(({ record, text }) => (text === undefined && !isApiError(record) ? [record] : []));
    const posts = sample.filter(({ text }) => text !== undefined);
    for (const { record } of sample) this.addPaths(record, []);
    this.unwrapValues();
    for (const role of ROLES) {
      const name = options.columns?.[role];
      if (name !== undefined) this.chosen[role] = name === NO_COLUMN ? [] : this.find(name, `--${role}-column is`);
    }
    const kept = new Map(options.keep?.map((name) => [name, this.find(name, KEPT)]));

    const columns = this.columnsOf(records);
    const layout = findLayout(columns, this.given(columns), this.notes);
    if (layout.text) this.description.push(describeLayout(layout, options.ignore));
    // A record that lacks a field may have it under another usual name, or under one that the sample did not have.
    const standsIn = (name: string, role: Role): boolean => {
      const column = columns.find((each) => each.name === name);
      if (!column?.values.length) return true;
      // A second id or label is another thing, unless no record has both.
      const isAlternative = layout[role]?.cells.every((cell, row) => cell === "" || column.cells[row] === "") ?? false;
      return isUsualName(name, role) && (isAlternative || (Boolean(layout[role]) && role !== "id" && role !== "label"));
    };
    this.ofRecords = new FieldsByName(standsIn, this.pathsOf(layout), options.columns ?? {}, kept);

    // What a service's own fields lack, someone may have put beside them. Reddit's own `category` is no label.
    const beside = this.columnsOf(posts.map(({ record }) => record)).filter(
      ({ name, parent }) => parent === "" && name !== "category",
    );
    const text = new Column(
      -1,
      "",
      posts.map((post) => post.text ?? ""),
    );
    this.ofServices = this.pathsOf(findLayout(beside, { ...this.given(beside), text }, []));
  }

  /** The post in a record of no service's shape, or undefined if it has no text. */
  read(record: JsonObject): Draft[] | undefined {
    const paths = this.ofRecords.pathsIn(record);
    this.noteSeen(record);
    const text = fieldOf(record, paths.text) ?? fieldOf(record, paths.title) ?? fieldOf(record, paths.text);
    return text === undefined || isObject(text) ? undefined : [this.ofRecords.keep(readFields(record, paths), record)];
  }

  /** Applies the user's choice of fields to a service's posts, and adds what the service's own fields lack. */
  amend(drafts: Draft[], value: JsonObject): Draft[] {
    const listed = objectsOf(value.data);
    const records = listed.length === drafts.length ? listed : drafts.length === 1 ? [value] : [];
    for (const [index, record] of records.entries()) {
      this.noteSeen(record);
      const [draft, beside] = [drafts[index], readFields(record, this.ofServices)];
      for (const role of ROLES) if (role !== "text") draft[role] ||= beside[role];
      this.ofRecords.override(draft, record);
    }
    return drafts;
  }

  /** The top-level fields that are read from records with these keys. Undefined if none of them is the text. */
  fieldsUsedIn(record: JsonObject): Set<string> | undefined {
    const paths = this.ofRecords.pathsIn(record);
    const used = [...Object.values(paths), ...this.ofRecords.kept.values()].flat().map(([key]) => key);
    return paths.text?.some(([key]) => key in record) ? new Set(used) : undefined;
  }

  /** Called when every record has been seen. */
  checkChosen(): void {
    for (const asked of this.unseen.values()) {
      const names = [...this.paths.keys()].slice(0, 40).map(quoted).join(", ");
      throw new InputError(`${asked}, but its fields are ${names || "none"}.`);
    }
  }

  private find(name: string, asked: string): Path[] {
    const paths = [...this.paths.values()].sort((one, other) => one.length - other.length);
    const found =
      this.paths.get(name) ??
      [...this.paths].find(([each]) => sameName(each, name))?.[1] ??
      paths.find((path) => path.some((_, start) => sameName(path.slice(start).join("."), name)));
    // The last is for a page of posts, whose fields are named without the `data` around them.
    const path = found ?? name.split(".");
    const chosen = [path, ...(path[0] === "data" ? [path.slice(1)] : [])];
    if (!found) this.unseen.set(chosen, `${asked} ${quoted(name)}`);
    return chosen;
  }

  private noteSeen(record: JsonObject): void {
    for (const paths of this.unseen.keys()) if (fieldOf(record, paths) !== undefined) this.unseen.delete(paths);
  }

  private addPaths(value: unknown, path: Path): void {
    if (this.paths.size >= MAX_FIELDS) return;
    if (path.length > 0) this.paths.set(path.join("."), path);
    if (typeof value !== "object") this.scalars.add(path.join("."));
    if (path.length === MAX_DEPTH) return;
    for (const object of isObject(value) ? [value] : objectsOf(value).slice(0, 5)) {
      for (const [key, field] of Object.entries(object)) this.addPaths(field, [...path, key]);
    }
  }

  /** `{"content": {"label": "…"}}` is a field called `content`, where many fields are so wrapped or the key says so. */
  private unwrapValues(): void {
    const paths = [...this.paths.values()];
    const uses = (key: string): number => paths.filter((path) => path.at(-1) === key).length;
    const wraps = (key: string): boolean => /^([$#]\w+|rendered)$/.test(key) || (WRAPPER.test(key) && uses(key) >= 3);
    for (const [name, path] of [...this.paths]) {
      const kept = path.findLastIndex((key) => !wraps(key)) + 1;
      if (kept === 0 || kept === path.length || !this.scalars.has(name)) continue;
      this.paths.delete(name);
      this.paths.set(path.slice(0, kept).join("."), path);
    }
  }

  private columnsOf(records: JsonObject[]): Column[] {
    return [...this.paths].flatMap(([name, path], position) => {
      const fields = records.map((record) => fieldOf(record, [path]));
      if (fields.every((field) => field === undefined)) return [];
      // A wrapped value's name is shorter than its path.
      const keys = path.filter((_, end) => path.slice(0, end + 1).join(".").length <= name.length);
      const isText = rankOf(keys[keys.length - 1], "text") >= 0;
      const cells = fields.map((field, row) => {
        if (!Array.isArray(field)) return isObject(field) ? "{}" : stringOf(field).trim();
        // A list is one text only under a text's name, and not if it holds `comments` or was gathered from many objects.
        const isGathered = path.some((_, end) => end > 0 && Array.isArray(fieldOf(records[row], [path.slice(0, end)])));
        if (isText && !isGathered && !(isObject(field[0]) && name.endsWith("s"))) return textOf(field).trim();
        return field.length > 0 ? `["${labelOf(field)}"]` : "";
      });
      return [new Column(position, name, cells, keys.slice(0, -1).join("."))];
    });
  }

  private given(columns: Column[]): Layout {
    const given: Layout = this.options.ignore?.includes("label") ? { label: null } : {};
    for (const role of ROLES.filter((each) => each in this.chosen)) {
      given[role] = columns.find(({ name }) => this.paths.get(name) === this.chosen[role]?.at(0)) ?? null;
    }
    return given;
  }

  private pathsOf(layout: Layout): Paths {
    const paths: Paths = {};
    for (const part of PARTS) {
      const path = layout[part] && this.paths.get(layout[part].name);
      if (path) paths[part] = [path];
    }
    return { ...paths, ...this.chosen };
  }
}

/** Its words must not be taken for a post's. */
function isApiError(record: JsonObject): boolean {
  return Boolean(record.error ?? (record.status && record.detail));
}
