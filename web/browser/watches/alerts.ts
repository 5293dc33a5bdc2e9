import { byId, element, setChildren, setText, show } from "../dom.js";
import { compact, counted, percent, rate, whole } from "../format.js";
import { barRow, postRow, toneOf } from "../label-parts.js";
import type { Alert, Example } from "./messages.js";
import { currentTimeZone, DAY, HOUR, lengthText, MINUTE, momentText, spanText, type Span } from "./time.js";

/** Alerts that are closer than this on the chart share a marker. */
const MARKER_PIXELS = 26;
const TERMS_IN_HEADLINE = 3;

/** Makes what stands beside an example post, such as a way to correct its label. */
export type PostControl = (post: Example) => HTMLElement;

export function periodOf({ since, until }: Alert): Span {
  return [Date.parse(since), Date.parse(until)];
}

/** The list of a watch's alerts, their markers on the chart, and the terms and posts of the chosen one. */
export class AlertsPanel {
  /** Oldest first. */
  private alerts: Alert[] = [];
  private chosenId?: string;
  private rendered?: string;
  /** The watch that is shown. Another's alerts carry its name. */
  private watch = "";

  constructor(
    private readonly onChoice: () => void,
    private readonly postControl?: PostControl,
  ) {
    for (const id of ["alert-list", "markers"]) {
      byId(id).addEventListener("click", ({ target }) => {
        const ids = (target as Element).closest("button")?.value.split(" ");
        if (ids) this.chooseAmong(ids);
      });
    }
  }

  /** The newest, until the reader chooses one. */
  get chosen(): Alert | undefined {
    return this.alerts.find(({ id }) => id === this.chosenId) ?? this.alerts.at(-1);
  }

  show(alerts: Alert[], watch = this.watch): void {
    this.watch = watch;
    this.alerts = alerts.toSorted((one, other) => periodOf(one)[0] - periodOf(other)[0]);
    const { chosen } = this;
    show("alerts", chosen !== undefined);
    show("no-alerts", chosen === undefined);
    setText("alert-count", alerts.length > 1 ? `${counted(alerts.length, "alert")}, newest first` : "");
    setChildren(byId("alert-list"), this.alerts.map((alert) => listRow(alert, watch)).reverse(), isSameButton);
    this.markChosen("alert-list");
    const rendered = `${chosen?.id} ${currentTimeZone()}`;
    if (chosen && rendered !== this.rendered) renderDetail(chosen, this.postControl);
    this.rendered = rendered;
  }

  placeMarkers([start, end]: Span, xOf: (time: number) => number): void {
    const groups: { x: number; alerts: Alert[] }[] = [];
    for (const alert of this.alerts) {
      const [since, until] = periodOf(alert);
      if (until <= start || since >= end) continue;
      const x = Math.round(xOf((Math.max(since, start) + Math.min(until, end)) / 2));
      const near = groups.find((group) => Math.abs(group.x - x) < MARKER_PIXELS);
      if (near) near.alerts.push(alert);
      else groups.push({ x, alerts: [alert] });
    }
    const markers = groups.map(({ x, alerts }) => marker(x, alerts));
    setChildren(byId("markers"), markers, isSameButton);
    this.markChosen("markers");
  }

  /** A marker that stands for several alerts goes on to the next one at each click. */
  private chooseAmong(ids: string[]): void {
    const current = this.chosenId === undefined ? -1 : ids.indexOf(encodeURIComponent(this.chosenId));
    this.chosenId = decodeURIComponent(ids[(current + 1) % ids.length]);
    this.show(this.alerts);
    this.onChoice();
    for (const shown of [byId("alert-list").querySelector("[aria-current]"), byId("alert")]) {
      shown?.scrollIntoView({ block: "nearest" });
    }
  }

  private markChosen(parentId: string): void {
    const id = encodeURIComponent(this.chosen?.id ?? "");
    for (const button of byId(parentId).querySelectorAll("button")) {
      button.ariaCurrent = button.value.split(" ").includes(id) ? "true" : null;
    }
  }
}

function buttonFor(alerts: Alert[], ...children: (Node | string)[]): HTMLButtonElement {
  const value = alerts.map(({ id }) => encodeURIComponent(id)).join(" ");
  return Object.assign(element("button", "", ...children), { type: "button", value });
}

/** Choosing a button must not replace it, or it would lose the keyboard's focus. */
function isSameButton(old: Element, fresh: Element): boolean {
  const [one, other] = [old, fresh].map((node) => node.closest("button") ?? node.querySelector("button"));
  return one?.value === other?.value && one?.style.left === other?.style.left && old.textContent === fresh.textContent;
}

function marker(x: number, alerts: Alert[]): HTMLElement {
  const button = buttonFor(alerts, alerts.length === 1 ? kindIcon(alerts[0]) : String(alerts.length));
  const lines = alerts.map((alert) => `${momentText(periodOf(alert)[0])}: ${headline(alert)}`);
  button.title = lines.join("\n");
  button.ariaLabel = `${counted(alerts.length, "alert")}: ${lines.join("; ")}`;
  button.style.left = `${x}px`;
  return button;
}

function listRow(alert: Alert, shownWatch: string): HTMLElement {
  const owner = alert.watch === shownWatch ? "" : `${alert.watch} · `;
  const when = element("span", "note", `${owner}${alert.kind} · ${momentText(periodOf(alert)[0])}`);
  return element("li", "", buttonFor([alert], kindIcon(alert), element("b", "", headline(alert)), when));
}

function kindIcon({ kind, label }: Alert): HTMLElement {
  return element("span", `kind ${kind} ${label === null ? "" : toneOf(label)}`);
}

function headline({ kind, label, usual, now, terms }: Alert): string {
  if (kind === "rising") return terms.slice(0, TERMS_IN_HEADLINE).join(", ");
  if (kind === "shift") return `${label} ${now > usual ? "up" : "down"} from ${percent(usual)} to ${percent(now)}`;
  return usual > 0 ? `${rate(now / usual)} times the usual volume` : "More posts than usual";
}

/** What `usual` and `now` measure. A rate is given in the shortest unit in which there are a few posts. */
function measureOf({ kind, label, now }: Alert): { name: string; valueText: (value: number) => string } {
  if (kind === "shift") return { name: `Share of posts that are ${label}`, valueText: (share) => percent(share) };
  if (kind === "rising") {
    const valueText = (share: number): string => (share < 0.0001 ? "under 0.01%" : `${compact(100 * share)}%`);
    return { name: "Share of posts with the term", valueText };
  }
  const unit = [MINUTE, HOUR].find((length) => (now * length) / MINUTE >= 5) ?? DAY;
  return { name: `Posts per ${lengthText(unit)}`, valueText: (perMinute) => rate((perMinute * unit) / MINUTE) };
}

function renderDetail(alert: Alert, postControl?: PostControl): void {
  const { label, usual, now, summary, terms, examples } = alert;
  const { name: measure, valueText } = measureOf(alert);
  const bar = (name: string, tone: string, value: number): HTMLElement =>
    barRow(name, tone, value / Math.max(usual, now), valueText(value));
  setText("alert-title", headline(alert));
  setText("alert-period", spanText(periodOf(alert)));
  setText("alert-summary", summary);
  setText("alert-measure", measure);
  byId("alert-change").replaceChildren(bar("Usual", "usual", usual), bar("Now", label ? toneOf(label) : "now", now));
  show("alert-drivers", terms.length > 0);
  byId("alert-terms").replaceChildren(...terms.map((term) => element("li", "", element("bdi", "", term))));
  show("alert-typical", examples.length > 0);
  byId("alert-posts").replaceChildren(
    ...examples.map((post) =>
      postRow(
        post.text,
        post.label,
        post.copies > 1 ? `${whole(post.copies)} near-copies` : "",
        postControl?.(post) ?? "",
      ),
    ),
  );
}
