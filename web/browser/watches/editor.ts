import { callApi } from "../api.js";
import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, whole } from "../format.js";
import { postRow } from "../label-parts.js";
import type { Preview, Watch } from "./messages.js";

/** A pause in typing of this length asks for a preview. */
const PREVIEW_MS = 300;

/** The dialogs that add, change and remove a watch. `onChange` gets the name of the watch to show next. */
export class WatchEditor {
  private readonly form = byId<HTMLFormElement>("watch-form");
  private names: string[] = [];
  private isNew = true;
  private removing = "";
  private previewTimer?: number;
  private latestPreview = 0;

  constructor(private readonly onChange: (name: string) => void) {
    this.onSubmit("editor", async (signal) => {
      const request = { name: this.text("name"), ...this.condition(), webhook: this.text("webhook") || null };
      const body = { ...request, since: this.text("since") || undefined, replace: !this.isNew };
      return (await callApi<Watch>("/api/watches", body, "POST", signal)).name;
    });
    this.onSubmit("remover", async (signal) => {
      await callApi(`/api/watches/${encodeURIComponent(this.removing)}`, undefined, "DELETE", signal);
      return "all";
    });
    this.form.addEventListener("input", ({ target }) => {
      show("editor-problem", false);
      this.checkName();
      if (!["query", "lang", "source"].includes((target as HTMLInputElement).name)) return;
      clearTimeout(this.previewTimer);
      this.previewTimer = setTimeout(() => void this.preview(), PREVIEW_MS);
    });
  }

  know(watches: Watch[], webhooks: string[]): void {
    this.names = watches.map(({ name }) => name);
    setChildren(
      byId("webhooks"),
      webhooks.map((name) => new Option(name, name)),
    );
  }

  /** Without a watch, for a new one. */
  edit(watch?: Watch): void {
    this.isNew = watch === undefined;
    setText("editor-title", watch ? "Edit the watch" : "New watch");
    const { name, asQuery: query, lang, source, webhook } = watch ?? {};
    for (const [field, value] of Object.entries({ name, query, lang, source, webhook, since: watch ? "" : "all" })) {
      this.field(field).value = value ?? "";
    }
    this.field("name").readOnly = !this.isNew;
    this.checkName();
    show("preview", false);
    void this.preview();
    open("editor");
    this.field(this.isNew ? "name" : "query").focus();
  }

  remove({ name }: Watch): void {
    this.removing = name;
    setText("removed-name", name);
    open("remover");
  }

  private field(name: string): HTMLInputElement {
    return this.form.elements.namedItem(name) as HTMLInputElement;
  }

  private text(name: string): string {
    return this.field(name).value.trim();
  }

  /** The query is not trimmed, so that a fault's position fits what was typed. */
  private condition(): { query: string; lang: string; source: string } {
    return { query: this.field("query").value, lang: this.text("lang"), source: this.text("source") };
  }

  private checkName(): void {
    const isTaken = this.isNew && this.names.includes(this.text("name").normalize("NFC"));
    setText("name-note", isTaken ? "There is already a watch of this name. Choose another, or edit that one." : "");
  }

  private async preview(): Promise<void> {
    const thisPreview = ++this.latestPreview;
    const condition = this.condition();
    const { query } = condition;
    const found =
      query.trim() === "" ? undefined : await callApi<Preview>("/api/trends/preview", condition).catch(() => undefined);
    if (thisPreview !== this.latestPreview) return;
    show("preview", found !== undefined);
    if (found === undefined) return;
    const { description, fault, read, matched, posts } = found;
    byId("preview").classList.toggle("fault", fault !== null);
    setText("understood", fault?.reason ?? description ?? "");
    const start = fault?.position ?? null;
    show("fault-place", start !== null);
    if (start !== null) {
      const end = start + Math.max(fault?.length ?? 1, 1);
      const marked = element("mark", "", query.slice(start, end) || " ");
      byId("fault-place").replaceChildren(query.slice(0, start), marked, query.slice(end));
    }
    const tried =
      read === 0
        ? "There are no recent posts to try it on."
        : `It matches ${whole(matched)} of the latest ${counted(read, "post")}.`;
    setText("preview-count", fault ? "" : tried);
    byId("preview-posts").replaceChildren(...posts.map(({ text, label }) => postRow(text, label)));
  }

  /** A dialog stays open, with what was typed in it, until the server has taken the change. Closing it calls that off. */
  private onSubmit(id: string, send: (signal: AbortSignal) => Promise<string>): void {
    const dialog = byId<HTMLDialogElement>(id);
    let sending: AbortController | undefined;
    dialog.querySelector(".cancel")?.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => sending?.abort());
    dialog.addEventListener("submit", (event) => {
      event.preventDefault();
      if (sending) return;
      const { signal } = (sending = new AbortController());
      dialog.ariaBusy = "true";
      send(signal)
        .then(
          (name) => {
            dialog.close();
            this.onChange(name);
          },
          (error: Error) => {
            setText(`${id}-problem`, error.message);
            show(`${id}-problem`, !signal.aborted);
            byId(`${id}-problem`).scrollIntoView({ block: "nearest" });
          },
        )
        .finally(() => {
          sending = undefined;
          dialog.ariaBusy = "false";
        });
    });
  }
}

function open(id: string): void {
  show(`${id}-problem`, false);
  byId<HTMLDialogElement>(id).showModal();
}
