import { InputError } from "../../errors";
import type { Api, FeedContext } from "./feed";
import { fetchJson } from "./http";
import { explain } from "./problems";

export interface Rule {
  id: string;
  value: string;
  tag?: string;
}

interface RulesAnswer {
  data?: Rule[];
  errors?: { title?: string }[];
  meta?: { next_token?: string };
}

const PATH = "/2/tweets/search/stream/rules";
/** Rules belong to the X app and outlive a run. This tag tells ours from those that other tools made. */
const OWN_TAG = "undertone";

export async function listRules(api: Api, context: FeedContext): Promise<Rule[]> {
  const rules: Rule[] = [];
  const tokens = new Set<string | undefined>();
  for (let token: string | undefined; !tokens.has(token);) {
    tokens.add(token);
    const { value, text } = await fetchJson<RulesAnswer>(
      api,
      { path: PATH, query: { pagination_token: token } },
      context,
    );
    if (value.errors && !value.data) throw new Error(`X did not list the rules: ${explain(api, text)}`);
    rules.push(...(value.data ?? []));
    token = value.meta?.next_token;
  }
  return rules;
}

/** Makes `values` the rules that carry our tag. The old ones go last, so a refused rule leaves them standing. */
export async function setRules(api: Api, values: string[], context: FeedContext): Promise<void> {
  const rules = await listRules(api, context);
  const missing = [...new Set(values)].filter((value) => !rules.some((rule) => rule.value === value));
  if (missing.length > 0) await change(api, { add: missing.map((value) => ({ value, tag: OWN_TAG })) }, context);
  const stale = rules.filter((rule) => rule.tag === OWN_TAG && !values.includes(rule.value));
  await deleteRules(
    api,
    stale.map((rule) => rule.id),
    context,
  );
}

/** Deletes the rules with these ids, or with `all` every one, and gives those that remain. */
export async function deleteAndList(api: Api, ids: string[], context: FeedContext): Promise<Rule[]> {
  const rules = await listRules(api, context);
  const known = rules.map((rule) => rule.id);
  const unwanted = ids.includes("all") ? known : ids;
  const unknown = unwanted.find((id) => !known.includes(id));
  if (unknown !== undefined) throw new InputError(`No rule has the id ${unknown}. --list-rules shows the ids.`);
  await deleteRules(api, unwanted, context);
  return rules.filter((rule) => !unwanted.includes(rule.id));
}

async function deleteRules(api: Api, ids: string[], context: FeedContext): Promise<void> {
  if (ids.length > 0) await change(api, { delete: { ids } }, context);
}

async function change(api: Api, body: object, context: FeedContext): Promise<void> {
  // X reports a refused rule in an answer of 200. A duplicate is what a retried request gets, and is no fault.
  const { value, text } = await fetchJson<RulesAnswer>(api, { path: PATH, body }, context);
  if (value.errors?.some((error) => error.title !== "DuplicateRule")) {
    throw new InputError(`X refused the change of rules (${explain(api, text)}). --list-rules shows those in force.`);
  }
}
