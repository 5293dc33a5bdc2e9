import { callApi } from "../api.js";
import { correctionControl } from "../correct-label.js";
import { byId, element, setChildren, show, showProblem } from "../dom.js";
import { asParameters, choose, readChoices } from "./address.js";
import { WatchEditor } from "./editor.js";
import { setOptions } from "./figures.js";
import type { Alert, PipelineStatus, Watch } from "./messages.js";
import { AUTOMATIC, WatchView } from "./watch-view.js";

const REFRESH_MS = 3000;
const MAX_ALERTS = 500;
const NO_BROKER = "Kafka does not answer. These figures are the last that were read, and watches cannot be changed.";

const view = new WatchView({
  answers: {
    compare: (question) => callApi(`/api/trends/comparison?${asParameters(question)}`),
    timeline: (question) => callApi(`/api/trends/timeline?${asParameters(question)}`),
    topics: (watch, question) => callApi(`/api/watches/${encodeURIComponent(watch)}/topics?${asParameters(question)}`),
  },
  windows: ["1m", "1h", "1d"],
  openingWindow: AUTOMATIC,
  openingPeriod: "stretch",
  howToCheck: () => [
    "To check them, label some random posts on the ",
    Object.assign(element("a", "", "Review page"), { href: "/review" }),
    ". 300 give about ±5 points.",
  ],
  postControl: correctionControl,
});
const editor = new WatchEditor((watch) => {
  choose({ watch });
  void refresh();
});
let status: PipelineStatus | undefined;
let shown: Watch | undefined;
let timer: number | undefined;
let latestRefresh = 0;

/** Of two refreshes that overlap, only the later is drawn. A hidden tab asks for nothing. */
async function refresh(): Promise<void> {
  clearTimeout(timer);
  if (document.hidden) return;
  const thisRefresh = ++latestRefresh;
  // In an outage this takes seconds, so the figures do not wait for it.
  refreshStatus().catch(() => undefined);
  let problem: string | null = null;
  try {
    const watches = await callApi<Watch[]>("/api/watches");
    const watch = watches.slice(1).find(({ name }) => name === readChoices().watch)?.name;
    const alerts = await callApi<Alert[]>(`/api/alerts?${asParameters({ limit: String(MAX_ALERTS), watch })}`);
    if (thisRefresh !== latestRefresh) return;
    const { name } = await view.show({ watches, alerts, promotions: status?.promotions });
    shown = watches.find((found) => found.name === name);
    renderControls(watches);
  } catch (error) {
    problem = (error as Error).message;
  }
  if (thisRefresh !== latestRefresh) return;
  showProblem(problem);
  show("start-over", problem !== null && location.hash.length > 1);
  timer = setTimeout(() => void refresh(), REFRESH_MS);
}

async function refreshStatus(): Promise<void> {
  const { isConnected, notices } = (status = await callApi<PipelineStatus>("/api/trends/status"));
  const rows = [...(isConnected ? [] : [NO_BROKER]), ...notices].map((text) => element("p", "notice", text));
  setChildren(byId("notices"), rows);
}

function renderControls(watches: Watch[]): void {
  const { zone = "UTC" } = readChoices();
  const zones = new Set(["UTC", Intl.DateTimeFormat().resolvedOptions().timeZone, zone]);
  setOptions(
    "zone",
    [...zones].map((name) => [name, name]),
    zone,
  );
  for (const id of ["add", "downloads"]) show(id, true);
  show("watch-actions", shown !== watches[0]);
  show("first-watch", watches.length === 1);
  for (const format of ["csv", "xlsx"]) {
    byId<HTMLAnchorElement>(format).href = `/api/trends/table?${asParameters({ ...view.question, format })}`;
  }
  editor.know(watches, status?.webhooks ?? []);
}

const zone = byId<HTMLSelectElement>("zone");
zone.addEventListener("change", () => choose({ zone: zone.value }));
byId("add").addEventListener("click", () => editor.edit());
byId("edit").addEventListener("click", () => editor.edit(shown));
byId("remove").addEventListener("click", () => shown && editor.remove(shown));
addEventListener("hashchange", () => void refresh());
document.addEventListener("visibilitychange", () => void refresh());
void refresh();
