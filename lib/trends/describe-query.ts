import type { Query } from "./query";
import { isHandle, type Term } from "./query-term";

/** Completes "Posts …", as in `with the word “tea”, but without the word “iced”`. */
export function describeQuery(query: Query): string {
  const parts = query.kind === "and" ? query.parts : [query];
  const wanted = parts.filter((part) => part.kind !== "not");
  const unwanted = parts.flatMap((part) => (part.kind === "not" ? [part.part] : []));
  const clauses: string[] = [];
  if (wanted.length > 0) clauses.push(`with ${listOf("and", wanted)}`);
  const anyOf = unwanted.flatMap((part) => (part.kind === "or" ? part.parts : [part]));
  if (anyOf.length > 0) clauses.push(`without ${listOf("or", anyOf)}`);
  return clauses.join(", but ");
}

function listOf(kind: "and" | "or", parts: Query[]): string {
  if (parts.length === 1) return "parts" in parts[0] ? describeList(parts[0]) : describePart(parts[0]);
  return describeList({ kind, parts });
}

function describeList({ kind, parts }: { kind: "and" | "or"; parts: Query[] }): string {
  const items = parts.map(describePart);
  const both = kind === "and" && parts.length === 2 && parts.every((part) => part.kind !== "not") ? "both " : "";
  return `${both}${items.slice(0, -1).join(", ")} ${kind} ${items.at(-1)}`;
}

function describePart(query: Query): string {
  if (query.kind === "term") return describeTerm(query);
  return query.kind === "not" ? `not ${describePart(query.part)}` : `(${describeList(query)})`;
}

function describeTerm({ text, isPrefix }: Term): string {
  const noun = nounOf(text);
  if (isPrefix) return `a ${noun} that starts with “${text}”`;
  return /[\p{L}\p{N}]/u.test(text) ? `the ${noun} “${text}”` : `“${text}”`;
}

function nounOf(text: string): string {
  if (text.includes(" ")) return "phrase";
  if (isHandle(text)) return "handle";
  return text.startsWith("#") ? "hashtag" : "word";
}
