import { correctionControl } from "../correct-label.js";
import { byId, element, setText, show } from "../dom.js";
import { percent, time } from "../format.js";
import { postRow } from "../label-parts.js";
import type { FeedPost, Snapshot } from "../messages.js";

const MAX_POSTS = 60;
/** Above this rate the server sends only some of the posts. */
const SAMPLED_ABOVE = 4;
const TYPING_PAUSE_MS = 200;

/** The list of posts, with its pause button and its filter. The server filters, and the address keeps the filter. */
export class Feed {
  private readonly list = byId("posts");
  private readonly match = byId<HTMLInputElement>("match");
  private readonly label = byId<HTMLSelectElement>("label");
  private paused = false;
  private filterChanged = false;
  private sampled = false;

  constructor(reconnect: (query: URLSearchParams) => void) {
    let timer: number | undefined;
    this.restoreFilter(new URLSearchParams(location.search));
    byId("filter").addEventListener("submit", (event) => event.preventDefault());
    byId("filter").addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => {
        this.filterChanged = true;
        history.replaceState(null, "", this.query().size > 0 ? `?${this.query()}` : location.pathname);
        reconnect(this.query());
      }, TYPING_PAUSE_MS);
    });
    byId("pause").addEventListener("click", () => {
      this.paused = !this.paused;
      this.renderControls();
      if (!this.paused) reconnect(this.query());
    });
    // A post that is being corrected must not move away. The button is replaced once the click reaches it.
    const pauseToCorrect = ({ target }: Event): void => {
      this.paused ||= (target as Element).closest(".correction") !== null;
      this.renderControls();
    };
    this.list.addEventListener("click", pauseToCorrect, { capture: true });
  }

  query(): URLSearchParams {
    const filters = Object.entries({ label: this.label.value, match: this.match.value.trim() });
    return new URLSearchParams(filters.filter(([, value]) => value !== ""));
  }

  update({ labels, postsPerSecond }: Snapshot): void {
    const offered = new Set([...this.label.options].map(({ value }) => value));
    for (const { label } of labels) if (!offered.has(label)) this.label.add(new Option(label, label));
    this.sampled = postsPerSecond > SAMPLED_ABOVE;
    this.renderControls();
  }

  /** A paused feed still answers a new filter, once. */
  add(posts: FeedPost[], replace: boolean): void {
    if (this.paused && !(replace && this.filterChanged)) return;
    if (!replace && this.list.querySelector(".correction:hover") !== null) return;
    if (replace) {
      this.list.replaceChildren();
      this.filterChanged = false;
    }
    this.list.prepend(...posts.map(feedRow).reverse());
    while (this.list.children.length > MAX_POSTS) this.list.lastElementChild?.remove();
    const [empty, filtered] = [this.list.children.length === 0, String(this.query()) !== ""];
    show("feed-empty", empty && !filtered);
    show("no-match", empty && filtered);
  }

  private restoreFilter(query: URLSearchParams): void {
    this.match.value = (query.get("match") ?? "").slice(0, this.match.maxLength);
    const label = query.get("label");
    if (label) this.label.add(new Option(label, label, false, true));
  }

  private renderControls(): void {
    setText("pause", this.paused ? "Resume" : "Pause");
    setText("feed-note", this.paused ? "paused" : this.sampled ? "a sample of the stream" : "");
  }
}

function feedRow({ text, label, confidence, trueLabel, source, classifiedAt }: FeedPost): HTMLElement {
  const details = [element("span", "", percent(confidence))];
  if (trueLabel !== null && trueLabel !== label) details.push(element("span", "miss", `true: ${trueLabel}`));
  details.push(element("span", "origin", `${source} · ${time(classifiedAt)}`));
  return postRow(text, label, ...details, correctionControl({ text, label, source }));
}
