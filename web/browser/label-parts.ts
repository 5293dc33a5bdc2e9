import { element } from "./dom.js";

const SENTIMENTS = ["positive", "neutral", "negative"];
const OTHER_TONES = 6;
const otherLabels: string[] = [];

/** The class that gives a label its colour and its mark. */
export function toneOf(label: string): string {
  if (SENTIMENTS.includes(label)) return `tone-${label}`;
  if (!otherLabels.includes(label)) otherLabels.push(label);
  return `tone-${otherLabels.indexOf(label) % OTHER_TONES}`;
}

/** The places of `labels` in the order that they are shown: sentiments first, then by name. */
export function displayOrder(labels: string[]): number[] {
  const rank = (label: string): number => (SENTIMENTS.includes(label) ? SENTIMENTS.indexOf(label) : SENTIMENTS.length);
  return [...labels.keys()].sort((a, b) => rank(labels[a]) - rank(labels[b]) || labels[a].localeCompare(labels[b]));
}

export function inDisplayOrder(labels: string[]): string[] {
  return displayOrder(labels).map((place) => labels[place]);
}

/** A label is always shown by name and mark, never by colour alone. */
export function labelTag(label: string): HTMLElement {
  return element("span", `tag ${toneOf(label)}`, label);
}

/** A row of a `.bars` list. */
export function barRow(name: Node | string, tone: string, fraction: number, value: string): HTMLElement {
  const fill = element("span", "");
  fill.style.width = `${fraction * 100}%`;
  return element(
    "li",
    tone,
    element("span", "name", name),
    element("span", "bar", fill),
    element("span", "value", value),
  );
}

/** A row of a `.posts` list. */
export function postRow(text: string, label: string, ...details: (Node | string)[]): HTMLElement {
  const body = element("p", "", text);
  body.dir = "auto";
  return element("li", "", element("div", "byline", labelTag(label), ...details), body);
}
