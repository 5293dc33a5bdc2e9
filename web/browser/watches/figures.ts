import { byId, element, setChildren } from "../dom.js";
import { counted, percent, whole } from "../format.js";
import { inDisplayOrder, labelTag } from "../label-parts.js";
import type { Basis, Comparison, Estimate, Figures, Standing } from "./messages.js";

const NONE: Estimate = { estimate: 0, low: 0, high: 0 };

/** What an interval allows for, to follow "Bands" or "Ranges". */
export const INTERVALS: Record<Basis, string> = {
  model: "show chance alone. The model's own error comes on top, and may be much larger.",
  reviews: "are 95% intervals, which allow for the model's errors.",
  labels: "are 95% intervals, which allow for chance.",
};

export function shareOf({ shares }: Figures, label: string): Estimate {
  return Object.hasOwn(shares, label) ? shares[label] : NONE;
}

export function intervalText({ low, high }: Estimate): string {
  const digits = high - low < 0.03 ? 1 : 0;
  return `${(low * 100).toFixed(digits)}–${percent(high, digits)}`;
}

/** Points of a hundred, with their sign. */
export function signed(value: number, digits = 1): string {
  const size = Math.abs(100 * value).toFixed(digits);
  return Number(size) === 0 ? size : `${value < 0 ? "−" : "+"}${size}`;
}

/** A watch's totals in the period, and what they rest on. `howToCheck` is for when that is only the model. */
export function renderTotals(standing: Standing, comparison: Comparison, howToCheck: () => (Node | string)[]): void {
  const { basis, reviews, labels } = comparison;
  const card = (name: Node | string, value: string, note: string): HTMLElement =>
    element("div", "card", element("dt", "", name), element("dd", "figure", value), element("dd", "note", note));
  const shares = inDisplayOrder(standing.posts > 0 ? labels : []).map((label) => {
    const share = shareOf(standing, label);
    const posts = counted(Object.hasOwn(standing.counts, label) ? standing.counts[label] : 0, "post");
    const note = {
      model: "the model's own reading",
      reviews: `${intervalText(share)} · from ${counted(reviews, "review")}`,
      labels: `${intervalText(share)} · ${posts}`,
    }[basis];
    return card(labelTag(label), percent(share.estimate, basis === "reviews" ? 0 : 1), note);
  });
  setChildren(byId("totals"), [card("Posts", whole(standing.posts), "in the period"), ...shares]);

  const inPart = standing.reviews < reviews ? `, ${whole(standing.reviews)} of them of these posts` : "";
  const sentences = {
    model: [
      element("b", "", "Not checked."),
      " Shares are the model's own reading, and may be far from what people would say. ",
      ...howToCheck(),
    ],
    reviews: [element("b", "", `Corrected by ${counted(reviews, "review")}${inPart}.`), ` Ranges ${INTERVALS.reviews}`],
    labels: [`Shares are of the file's own labels. Ranges ${INTERVALS.labels}`],
  }[basis];
  setChildren(byId("basis"), standing.posts > 0 ? [element("p", `basis ${basis}`, ...sentences)] : []);
}

/** Fills a `select`, and leaves it alone if nothing has changed, since that would close it. */
export function setOptions(id: string, options: [value: string, text: string][], chosen: string): void {
  const select = byId<HTMLSelectElement>(id);
  setChildren(
    select,
    options.map(([value, text]) => new Option(text, value)),
  );
  if (select.value !== chosen) select.value = chosen;
}
