import { InputError } from "../../../errors";
import type { ReadOptions } from "../options";

const ACCOUNT_TWEETS = /(^|\/)(tweets?(-part\d+)?\.js|data\/js\/tweets\/\d+_\d+\.js)$/;
const CLUTTER = /(^|\/)(\.|__MACOSX\/|(readme|licen[cs]e|copying|changelog|citation|notes?|leeme)([._-][^/]*)?$)/i;
const TABLE_OR_JSON = /\.(csv|tsv|tab|psv|xlsx|parquet|json|jsonl|ndjson)(\.(gz|zst))?$/i;
const OTHER_DATA = /(\.(txt|dat|gz|zst|zip)|(^|\/)[^./]+)$/i;
const PURPOSE = { train: /(^|[^a-z])train/i, test: /(^|[^a-z])test/i };

/** The members of an archive that a user means by naming the archive. */
export function chooseMembers<Member extends { name: string }>(members: Member[], options: ReadOptions): Member[] {
  if (options.member !== undefined) return named(members, options.member);
  const sorted = members.toSorted((one, other) =>
    stem(one.name).localeCompare(stem(other.name), "en", { numeric: true }),
  );
  const tidy = sorted.filter(({ name }) => !CLUTTER.test(name));
  const groups = [ACCOUNT_TWEETS, TABLE_OR_JSON, OTHER_DATA].map((kind) => tidy.filter(({ name }) => kind.test(name)));
  const data = groups.find((group) => group.length > 0) ?? (tidy.length === 1 ? tidy : []);
  if (data.length === 0)
    throw new InputError(`no file in it looks like posts. Choose with --member: ${listed(members)}.`);
  const meantFor = (purpose: "train" | "test"): Member[] =>
    data.filter(({ name }) => PURPOSE[purpose].test(name.slice(name.lastIndexOf("/") + 1)));
  const isSplit = meantFor("train").length > 0 && meantFor("test").length > 0;
  return isSplit ? meantFor(options.prefer ?? "train") : data;
}

/** Those whose path or file name is `pattern`, or failing that, holds it. */
export function named<Member extends { name: string }>(members: Member[], pattern: string): Member[] {
  const expression = pattern.replace(/[.+?^${}()|[\]\\]/g, "\\$&").replace(/\*+/g, ".*");
  const tidy = members.filter(({ name }) => !name.startsWith("__MACOSX/"));
  for (const whole of [`^${expression}$`, `/${expression}$`, expression]) {
    const found = tidy.filter(({ name }) => new RegExp(whole, "i").test(name));
    if (found.length > 0) return found;
  }
  throw new InputError(`--member "${pattern}" matches nothing in it. It holds ${listed(members)}.`);
}

/** What to tell the user about the members that were passed over. */
export function describeOthers(others: { name: string }[]): string | undefined {
  const visible = others.filter(({ name }) => !CLUTTER.test(name));
  return visible.length === 0 ? undefined : `not read: ${listed(visible, 3)} (--member chooses)`;
}

function listed(members: { name: string }[], most = 20): string {
  const names = members.slice(0, most).map(({ name }) => name);
  return members.length > most
    ? `${names.join(", ")} and ${members.length - most} more`
    : names.join(", ") || "nothing";
}

/** Without its extension, tweets.js sorts before tweets-part1.js. */
function stem(name: string): string {
  return name.replace(/\.[^/]*$/, "");
}
