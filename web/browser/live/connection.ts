import { reasonFor } from "../api.js";
import { byId, setText, showProblem } from "../dom.js";
import type { FeedPost, Snapshot } from "../messages.js";

export interface LiveHandlers {
  onSnapshot(snapshot: Snapshot): void;
  /** `first` marks a connection's first posts, which are the latest ones and not only those that are new. */
  onPosts(posts: FeedPost[], first: boolean): void;
}

const RETRY_MS = 1500;
/** The server speaks every second, so this much silence is a dead connection that nobody has closed. */
const SILENCE_MS = 10_000;

/** The page's one stream. It is closed while the tab is hidden: a browser allows only six to one server. */
export class Connection {
  private source?: EventSource;
  private timer?: number;
  private query = new URLSearchParams();

  constructor(private readonly handlers: LiveHandlers) {
    document.addEventListener("visibilitychange", () => this.open());
  }

  open(query = this.query): void {
    this.query = query;
    this.source?.close();
    clearTimeout(this.timer);
    if (document.hidden) return;
    let first = true;
    this.source = new EventSource(`/api/live?${query}`);
    this.source.addEventListener("error", () => this.lose());
    this.source.addEventListener("snapshot", ({ data }: MessageEvent<string>) => {
      this.expectMore();
      showState("live", "Live", null);
      this.handlers.onSnapshot(JSON.parse(data) as Snapshot);
    });
    this.source.addEventListener("posts", ({ data }: MessageEvent<string>) => {
      this.handlers.onPosts(JSON.parse(data) as FeedPost[], first);
      first = false;
    });
    this.expectMore();
  }

  private expectMore(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.lose(), SILENCE_MS);
  }

  private lose(): void {
    const refused = this.source?.readyState === EventSource.CLOSED;
    this.source?.close();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.open(), RETRY_MS);
    if (refused) void explainRefusal();
    else showState("lost", "Reconnecting", "The monitor does not answer. This is the last that it sent.");
  }
}

/** An EventSource does not say why it was refused. */
async function explainRefusal(): Promise<void> {
  const response = await fetch("/api/live").catch(() => undefined);
  if (response?.ok === false) showState("lost", "Reconnecting", await reasonFor(response));
  else await response?.body?.cancel();
}

function showState(state: string, text: string, problem: string | null): void {
  byId("connection").dataset.state = state;
  setText("connection", text);
  showProblem(problem);
}
