import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, percent, sum, whole } from "../format.js";
import { displayOrder, labelTag } from "../label-parts.js";
import type { Snapshot } from "../messages.js";

/** The confusion matrix, and the accuracy that follows from it. */
export function renderConfusion({ confusion, labels, reviewed }: Snapshot): void {
  show("matrix", confusion !== null);
  show("matrix-empty", confusion === null);
  setText("confusion-note", confusion ? `model ${confusion.model}` : "");
  const counts = confusion?.counts ?? [];
  const [known, right] = [sum(counts.flat()), sum(counts.map((row, slot) => row[slot]))];
  const noun = confusion?.isModelWritten ? "model-written sample post" : "different labelled post";
  if (known > 0) showAccuracy(percent(right / known, 1), `on ${counted(known, noun)}`);
  else if (reviewed.reviews === 0) showAccuracy("–", "needs reviews, or labelled posts");
  else showAccuracy(percent(reviewed.right / reviewed.reviews), `on the latest ${counted(reviewed.reviews, "review")}`);
  const names = labels.map(({ label }) => label);
  setChildren(byId("matrix"), confusion ? [matrix(names, counts)] : []);
}

function showAccuracy(figure: string, basis: string): void {
  setText("accuracy", figure);
  setText("checked", basis);
}

function matrix(labels: string[], counts: number[][]): HTMLElement {
  const columns = displayOrder(labels).filter((slot) => sum(counts[slot]) > 0 || counts.some((row) => row[slot] > 0));
  const heading = (slot: number, scope: string): HTMLElement =>
    Object.assign(element("th", "", labelTag(labels[slot])), { scope });
  const row = (truth: number): HTMLElement => {
    const cells = columns.map((slot) => cell(counts[truth][slot], sum(counts[truth]), slot === truth));
    return element("tr", "", heading(truth, "row"), ...cells);
  };
  const corner = element("td", "note", "true ↓ predicted →");
  return element(
    "table",
    "matrix",
    element("thead", "", element("tr", "", corner, ...columns.map((slot) => heading(slot, "col")))),
    element("tbody", "", ...columns.filter((slot) => sum(counts[slot]) > 0).map(row)),
  );
}

function cell(count: number, rowTotal: number, right: boolean): HTMLElement {
  const box = element("td", right ? "right" : "", element("b", "", percent(count / rowTotal)), " ", whole(count));
  box.style.setProperty("--share", (count / rowTotal).toFixed(2));
  return box;
}
