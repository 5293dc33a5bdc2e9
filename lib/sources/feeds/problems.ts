import { printable } from "../../format/printable";
import type { Api } from "./feed";

const EXPLANATION_FIELDS = ["error", "title", "detail", "details", "message"];
const MAX_EXPLANATION_LENGTH = 400;

/** What a service's JSON says went wrong, safe to print: short, on one line and without the token. Empty if nothing. */
export function explain(api: Api, json: string): string {
  let answer: unknown;
  try {
    answer = JSON.parse(json);
  } catch {
    return "";
  }
  const problems = [fieldOf(answer, "errors") ?? [], answer].flat();
  const sentences = problems.flatMap((problem) => EXPLANATION_FIELDS.flatMap((name) => fieldOf(problem, name)));
  const explanation = [...new Set(sentences.filter((sentence) => typeof sentence === "string"))].join(": ");
  return printable(explanation.replaceAll(api.token, "[token]")).slice(0, MAX_EXPLANATION_LENGTH);
}

function fieldOf(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? Reflect.get(value, name) : undefined;
}
