import { byId, element, setText, show, showProblem } from "../dom.js";
import type { Report, ReportAnswers } from "./messages.js";
import { currentTimeZone } from "./time.js";
import { AUTOMATIC, WatchView } from "./watch-view.js";

/** What web/report-answers.ts exports. */
declare const undertone: { answersFrom(dataset: unknown): ReportAnswers };

const report = JSON.parse(byId("report").textContent) as Report;
const { title, notes, watches, windows } = report;
const answers = undertone.answersFrom(report.dataset);
const view = new WatchView({
  answers,
  windows,
  openingWindow: report.isWindowChosen ? report.window : AUTOMATIC,
  openingPeriod: "all",
  howToCheck: () => [
    "To check them, label 300 random posts with ",
    element("code", "", "undertone label FILE"),
    ", and run this report again with ",
    element("code", "", "--reviews FILE.labels.jsonl"),
    ".",
  ],
});

async function render(): Promise<void> {
  try {
    await view.show(report);
    showProblem(null);
    show("start-over", false);
  } catch (error) {
    showProblem((error as Error).message);
    show("start-over", true);
  }
  const hasDates = !byId("period").hidden;
  setText("zone", currentTimeZone());
  setText(
    "no-history",
    hasDates ? "No dated post matches this watch in this period." : "Without dates there is no chart.",
  );
  setText("no-alerts", hasDates ? "Nothing out of the ordinary was found in this period." : "Alerts need dates too.");
}

function download(): void {
  const href = URL.createObjectURL(new Blob([answers.csv(view.question)], { type: "text/csv" }));
  Object.assign(element("a", ""), { href, download: "trends.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A canvas is not drawn again while a page is laid out for printing, so the charts take the paper's size and colours first. */
function layOutForPaper(isPrinting: boolean): void {
  document.documentElement.classList.toggle("paper", isPrinting);
  dispatchEvent(new Event("printlayout"));
}

document.title = `Trends in ${title} · Undertone`;
setText("title", title);
byId("notes").append(...notes.map((note) => element("li", "", note)));
show("sidebar", watches.length > 1);
byId("download").addEventListener("click", download);
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", () => layOutForPaper(true));
addEventListener("afterprint", () => layOutForPaper(false));
addEventListener("hashchange", () => void render());
void render();
