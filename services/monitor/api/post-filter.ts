import { refuseUnknown } from "../http/requests";
import { HttpError } from "../http/responses";

export type PostFilter = (post: { label: string; text: string }) => boolean;

const MAX_MATCH_LENGTH = 200;

/** From `?label=…&match=…`. `label` may repeat; `match` is plain text, found in any letter case. */
export function parsePostFilter(query: URLSearchParams): PostFilter {
  refuseUnknown("parameter", query.keys(), ["label", "match"]);
  const labels = new Set(query.getAll("label"));
  const match = (query.get("match") ?? "").toLowerCase();
  if (match.length > MAX_MATCH_LENGTH) throw new HttpError(400, `"match" is over ${MAX_MATCH_LENGTH} characters long.`);
  return ({ label, text }) =>
    (labels.size === 0 || labels.has(label)) && (match === "" || text.toLowerCase().includes(match));
}
