import { NO_COLUMN, ROLES, type ChosenColumns, type Draft, type Role } from "../fields/draft";
import { isUsualName, rankNames, sameName } from "../fields/names";
import { isObject, objectOf, stringOf, type JsonObject } from "./json";

type RankedKeys = Record<Role, string[]>;

/** Reads records of no service's shape, such as `{"text": …}`, by the names that a table's columns would have. */
export class RecordReader {
  // Ranking names is slow, and a file's records mostly have the same ones.
  private readonly ranked = new Map<string, RankedKeys>();

  constructor(
    readonly chosen: ChosenColumns = {},
    /** Demands a string under one of the usual names, where no user is at hand to see what was guessed. */
    private readonly strict = false,
  ) {}

  read(record: JsonObject): Draft | undefined {
    const keys = this.keysOf(record);
    const text = this.valueOf(record, "text", keys);
    const isScalar = text === null || typeof text === "number";
    if (typeof text !== "string" && (this.strict || !isScalar)) return undefined;
    const field = (role: Role): string => stringOf(this.valueOf(record, role, keys)).trim();
    const user = objectOf(this.valueOf(record, "author", keys));
    const author = stringOf(user.screen_name, user.username, user.handle, user.name, field("author"));
    const [id, label, date, lang] = [field("id"), field("label"), field("date"), field("lang")];
    return { id, text: stringOf(text), label, date, author, lang, source: "json" };
  }

  /** Adds to a service's post the label that someone put beside it, and applies the user's choice of fields. */
  amend(draft: Draft, record: JsonObject): Draft {
    draft.label = stringOf(record.label, record.sentiment);
    for (const role of ROLES) {
      if (this.chosen[role] !== undefined) draft[role] = stringOf(this.valueOf(record, role, this.keysOf(record)));
    }
    return draft;
  }

  private valueOf(record: JsonObject, role: Role, keys: RankedKeys): unknown {
    const chosen = this.chosen[role];
    if (chosen === NO_COLUMN) return undefined;
    if (keys[role].length > 0) return record[keys[role].find((key) => record[key] !== null) ?? keys[role][0]];
    const inside = (value: unknown, key: string): unknown =>
      isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
    return chosen?.split(".").reduce(inside, record);
  }

  private keysOf(record: JsonObject): RankedKeys {
    const names = Object.keys(record);
    const signature = names.join("\n");
    let keys = this.ranked.get(signature);
    if (keys === undefined) {
      keys = Object.fromEntries(ROLES.map((role) => [role, this.rank(names, role)])) as RankedKeys;
      if (this.ranked.size >= 100) this.ranked.clear();
      this.ranked.set(signature, keys);
    }
    return keys;
  }

  private rank(names: string[], role: Role): string[] {
    const chosen = this.chosen[role];
    if (chosen !== undefined) return names.filter((name) => sameName(name, chosen));
    return rankNames(names, role)
      .map((position) => names[position])
      .filter((name) => !this.strict || isUsualName(name, role));
  }
}
