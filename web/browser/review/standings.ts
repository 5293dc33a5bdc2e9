import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, percent, whole } from "../format.js";
import { barRow } from "../label-parts.js";
import type { Candidate, ReviewState } from "./messages.js";

/** The figures, and each candidate against the serving model. */
export function renderStandings({ reviews, corrections, accuracy, candidates, model }: ReviewState): void {
  setText("review-count", whole(reviews));
  setText("correction-count", `and ${counted(corrections, "correction")}`);
  setText("accuracy", accuracy === null ? "–" : percent(accuracy.estimate));
  setText(
    "accuracy-note",
    accuracy === null
      ? "needs reviews"
      : `${percent(accuracy.low)} to ${percent(accuracy.high)}, on the latest ${counted(accuracy.reviews, "review")}`,
  );
  setText("serving", model === null ? "no model is serving" : `against the serving model, ${model}`);
  show("no-candidates", candidates.length === 0);
  setChildren(byId("candidates"), candidates.map(candidateRow));
}

function candidateRow(candidate: Candidate): HTMLElement {
  const { model, trainedOn, reviews, accuracy, activeAccuracy, evidence, proved, lacks } = candidate;
  const facts = `learned from ${counted(trainedOn, "post")}${reviews > 0 ? `, tried on ${counted(reviews, "review")}` : ""}`;
  const row = element("li", "", element("h3", "", model, " ", element("span", "note", facts)));
  if (accuracy !== null && activeAccuracy !== null) {
    const bars = [
      barRow("Candidate", "tone-positive", accuracy, percent(accuracy, 1)),
      barRow("Serving model", "tone-neutral", activeAccuracy, percent(activeAccuracy, 1)),
      barRow("Proof", "tone-1", evidence, percent(evidence)),
    ];
    row.append(element("ul", "bars", ...bars));
  }
  const promote = Object.assign(element("button", "primary small", "Promote"), { type: "button", value: model });
  row.append(element("p", "", lacks, ...(proved ? [promote] : [])));
  return row;
}
