import { callApi } from "../api.js";
import { byId, setText, show } from "../dom.js";
import type { Watch } from "../messages.js";

/** Also the commas of Arabic, Chinese and Japanese. */
const SEPARATORS = /[,،，、\n]/;

/** The dialogs that add, change and remove a watch. `onChange` gets the name of the watch to show next. */
export class WatchEditor {
  private readonly form = byId<HTMLFormElement>("watch-form");
  private removing = "";

  constructor(private readonly onChange: (name: string) => void) {
    this.onSubmit("editor", async () => (await callApi<Watch>("/api/watches", this.request())).name);
    this.onSubmit("remover", async () => {
      await callApi(`/api/watches/${encodeURIComponent(this.removing)}`, undefined, "DELETE");
      return "all";
    });
  }

  /** Without a watch, for a new one. */
  edit(watch?: Watch): void {
    setText("editor-title", watch ? "Edit the watch" : "New watch");
    this.field("name").value = watch?.name ?? "";
    this.field("name").readOnly = watch !== undefined;
    this.field("words").value = watch?.words.join(", ") ?? "";
    this.field("exclude").value = watch?.exclude.join(", ") ?? "";
    this.field("lang").value = watch?.lang ?? "";
    this.field("source").value = watch?.source ?? "";
    open("editor");
  }

  remove({ name }: Watch): void {
    this.removing = name;
    setText("removed-name", name);
    open("remover");
  }

  private field(name: string): HTMLInputElement {
    return this.form.elements.namedItem(name) as HTMLInputElement;
  }

  private request(): object {
    const text = (name: string): string => this.field(name).value.trim();
    const list = (name: string): string[] => text(name).split(SEPARATORS);
    return {
      name: text("name"),
      words: list("words"),
      exclude: list("exclude"),
      lang: text("lang"),
      source: text("source"),
    };
  }

  /** A dialog stays open, with what was typed in it, until the server has taken the change. */
  private onSubmit(id: string, send: () => Promise<string>): void {
    const dialog = byId<HTMLDialogElement>(id);
    dialog.querySelector(".cancel")?.addEventListener("click", () => dialog.close());
    dialog.addEventListener("submit", (event) => {
      event.preventDefault();
      send().then(
        (name) => {
          dialog.close();
          this.onChange(name);
        },
        (error: Error) => {
          setText(`${id}-problem`, error.message);
          show(`${id}-problem`, true);
        },
      );
    });
  }
}

function open(id: string): void {
  show(`${id}-problem`, false);
  byId<HTMLDialogElement>(id).showModal();
}
