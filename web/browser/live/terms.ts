import { byId, element, setChildren } from "../dom.js";
import { counted, percent } from "../format.js";
import { barRow, displayOrder, labelTag, toneOf } from "../label-parts.js";
import type { LabelSummary, Snapshot, Term } from "../messages.js";

/** A card per label, with its word cloud and its top hashtags. */
export function renderTerms({ labels, total }: Snapshot): void {
  const ordered = displayOrder(labels.map(({ label }) => label)).map((slot) => labels[slot]);
  const cards = ordered.filter(({ count }) => count > 0).map((summary) => termsCard(summary, total));
  setChildren(byId("topics"), cards);
}

function termsCard({ label, count, words, hashtags }: LabelSummary, total: number): HTMLElement {
  const share = element("span", "note", `${counted(count, "post")} · ${percent(count / total)}`);
  const rows = hashtags.map(({ term, weight }) => barRow(term, "", weight / hashtags[0].weight, percent(weight, 1)));
  return element(
    "section",
    `card ${toneOf(label)}`,
    element("header", "", element("h2", "", labelTag(label)), share),
    cloud(words),
    element("h3", "note", rows.length > 0 ? "Top hashtags" : "No hashtags yet"),
    element("ol", "bars hashtags", ...rows),
  );
}

/** In alphabetical order, so that a word keeps its place from one second to the next. */
function cloud(words: Term[]): HTMLElement {
  // Sizes span the weights that there are, however close those lie.
  const least = Math.sqrt(words.at(-1)?.weight ?? 0);
  const items = words
    .toSorted((one, other) => one.term.localeCompare(other.term))
    .map(({ term, weight }) => {
      const size = least < 1 ? (Math.sqrt(weight) - least) / (1 - least) : 0.2;
      const item = element("li", size > 0.35 ? "strong" : "", term);
      item.style.setProperty("--size", size.toFixed(1));
      return item;
    });
  return element("ul", "cloud", ...items);
}
