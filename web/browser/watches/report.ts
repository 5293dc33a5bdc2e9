import { byId, element, setText, show } from "../dom.js";
import type { Report } from "../messages.js";
import { chosenWatch, renderWatchList } from "./watch-list.js";
import { WatchView } from "./watch-view.js";

const { title, notes, watches, windowMs, windows, alerts } = JSON.parse(byId("report").textContent) as Report;
const view = new WatchView("all");

function render(): void {
  const watch = chosenWatch(watches);
  const isOwn = (item: { watch: string }): boolean => item.watch === watch.name;
  renderWatchList(watches);
  view.show({ watch, windowMs, windows: windows.filter(isOwn), alerts: alerts.filter(isOwn) });
}

document.title = `Trends in ${title} · Undertone`;
setText("title", title);
byId("notes").append(...notes.map((note) => element("li", "", note)));
show("sidebar", watches.length > 1);
setText("no-history", windows.length > 0 ? "No dated post matches this watch." : "Without dates there is no chart.");
setText("no-alerts", windows.length > 0 ? "Nothing out of the ordinary was found." : "Alerts need dates too.");
addEventListener("hashchange", render);
render();
