import { callApi } from "../api.js";
import { byId, show, showProblem } from "../dom.js";
import type { Alert, Watch, WatchWindow } from "../messages.js";
import { WatchEditor } from "./editor.js";
import { DAY, HOUR, MINUTE } from "./time.js";
import { chosenWatch, linkTo, renderWatchList } from "./watch-list.js";
import { WatchView } from "./watch-view.js";

const REFRESH_MS = 3000;
const WINDOW_MS: Record<string, number> = { minute: MINUTE, hour: HOUR, day: DAY };
/** The page opens on hours once they would make this many points. */
const MIN_HOURS = 48;

const sizes = byId<HTMLFormElement>("sizes").elements.namedItem("size") as RadioNodeList;
const view = new WatchView("newest");
const editor = new WatchEditor((name) => {
  location.hash = linkTo(name);
  void refresh();
});
let shown: Watch | undefined;
let timer: number | undefined;
let latestRefresh = 0;

function windowsOf(name: string, size: string): Promise<WatchWindow[]> {
  return callApi(`/api/watches/${encodeURIComponent(name)}/windows?size=${size}`);
}

/** Of two refreshes that overlap, only the later is drawn. A hidden tab asks for nothing. */
async function refresh(): Promise<void> {
  clearTimeout(timer);
  if (document.hidden) return;
  const thisRefresh = ++latestRefresh;
  try {
    const watches = await callApi<Watch[]>("/api/watches");
    const watch = chosenWatch(watches);
    if (sizes.value === "") sizes.value = (await windowsOf("all", "hour")).length < MIN_HOURS ? "minute" : "hour";
    const size = sizes.value;
    const [windows, alerts] = await Promise.all([
      windowsOf(watch.name, size),
      callApi<Alert[]>(`/api/alerts?watch=${encodeURIComponent(watch.name)}`),
    ]);
    if (thisRefresh !== latestRefresh) return;
    shown = watch;
    showProblem(null);
    for (const id of ["add", "workspace"]) show(id, true);
    show("watch-actions", watch.name !== "all");
    show("first-watch", watches.length === 1);
    renderWatchList(watches);
    view.show({ watch, windowMs: WINDOW_MS[size], windows, alerts });
  } catch (error) {
    if (thisRefresh !== latestRefresh) return;
    showProblem((error as Error).message);
  }
  timer = setTimeout(() => void refresh(), REFRESH_MS);
}

byId("add").addEventListener("click", () => editor.edit());
byId("edit").addEventListener("click", () => editor.edit(shown));
byId("remove").addEventListener("click", () => shown && editor.remove(shown));
byId("sizes").addEventListener("change", () => void refresh());
addEventListener("hashchange", () => void refresh());
document.addEventListener("visibilitychange", () => void refresh());
void refresh();
