import { callApi } from "./api.js";
import { byId, element, setChildren, setText, show, showProblem } from "./dom.js";
import { counted, dateTime, sum, whole } from "./format.js";
import { barRow, labelTag, toneOf } from "./label-parts.js";
import type { LabellingState } from "./messages.js";

/** One key per class. S and U are taken. */
const CLASS_KEYS = "1234567890abcdefghijklmn";
const WAIT_FOR_MODEL_MS = 1000;
const balanced = byId<HTMLInputElement>("balanced");
let state: LabellingState | undefined;
let saving = false;
let timer: number | undefined;

function load(): void {
  callApi<LabellingState>("/api/state").then(render, (error: Error) => showProblem(error.message));
}

/** The page changes only once the server answers, which it does when the change is on disk. */
async function save(action: string, body: object, confirmation: string): Promise<void> {
  if (saving) return;
  saving = true;
  try {
    render(await callApi<LabellingState>(`/api/${action}`, body));
    setText("saved", confirmation);
    showProblem(null);
  } catch (error) {
    setText("saved", "");
    showProblem(`Not saved. ${(error as Error).message}`);
    // Another tab may have moved on. If this fails too, the first message says all there is to say.
    await callApi<LabellingState>("/api/state").then(render, () => undefined);
  } finally {
    saving = false;
  }
}

function choose(label: string | null): void {
  if (!state?.current) return;
  void save("decide", { key: state.current.key, label }, label === null ? "Skipped" : `Saved as ${label}`);
}

function undo(): void {
  if (state?.recent[0]) void save("undo", { key: state.recent[0].key }, "Undone");
}

function render(next: LabellingState): void {
  state = next;
  const done = sum(next.classes.map(({ count }) => count)) + next.skipped;
  const total = done + next.remaining;
  Object.assign(byId("progress"), { max: total || 1, value: done });
  const skipped = next.skipped > 0 ? `, ${whole(next.skipped)} skipped` : "";
  setText("done", `${whole(done)} of ${whole(total)}${next.moreInFile ? "+" : ""} done${skipped}`);
  setText("file", next.file);
  setText("saved-to", next.savedTo);
  const scored = next.scored === null ? "" : `, of the ${counted(next.scored, "post")} scored so far`;
  setText("order", next.leastConfidentFirst ? `Least confident first${scored}` : "In the file's order");
  renderTask(next);
  renderCounts(next);
  renderRecent(next);
  clearTimeout(timer);
  if (next.current === null && next.scored !== null) timer = setTimeout(load, WAIT_FOR_MODEL_MS);
}

function renderTask({ current, classes, skipped, moreInFile, scored }: LabellingState): void {
  show("task", current !== null);
  show("finished", current === null);
  show("revisit", skipped > 0);
  const next = moreInFile ? "Start the command again for the file's next posts." : "Export your labels below.";
  setText("finished-note", scored === null ? next : "The model is scoring more of the file.");
  byId<HTMLButtonElement>("skip").disabled = current === null;
  setChildren(
    byId("choices"),
    classes.map(({ name }, place) => choiceButton(name, CLASS_KEYS[place])),
  );
  if (current === null) return;
  setText("post", current.text);
  byId("post").scrollTop = 0;
  const byline = [current.author, current.createdAt !== null && dateTime(current.createdAt)];
  setText("byline", byline.filter(Boolean).join(" · "));
}

function choiceButton(label: string, key: string): HTMLElement {
  const hint = element("kbd", "", key.toUpperCase());
  hint.ariaHidden = "true";
  const button = element("button", toneOf(label), hint, labelTag(label));
  button.ariaKeyShortcuts = key;
  button.addEventListener("click", () => choose(label));
  return button;
}

function renderCounts({ classes }: LabellingState): void {
  const used = classes.map(({ count }) => count).filter((count) => count > 0);
  const most = Math.max(1, ...used);
  byId("counts").replaceChildren(
    ...classes.map(({ name, count }) => barRow(labelTag(name), toneOf(name), count / most, whole(count))),
  );
  const rows = balanced.checked && used.length > 0 ? Math.min(...used) * used.length : sum(used);
  setText("export", `Export ${counted(rows, "post")}`);
  byId<HTMLButtonElement>("export").disabled = rows === 0;
}

function renderRecent({ recent }: LabellingState): void {
  const rows = recent.map(({ label, text }) =>
    element("li", "", label === null ? element("span", "note", "skipped") : labelTag(label), element("bdi", "", text)),
  );
  byId("recent").replaceChildren(...rows);
  show("no-recent", rows.length === 0);
  byId<HTMLButtonElement>("undo").disabled = rows.length === 0;
}

addEventListener("keydown", (event) => {
  // A key that is held down would label posts that nobody has read.
  if (event.repeat || event.altKey) return;
  const key = event.key.toLowerCase();
  const command = event.ctrlKey || event.metaKey;
  const chosen = key.length === 1 ? state?.classes[CLASS_KEYS.indexOf(key)] : undefined;
  if (command ? key === "z" && !event.shiftKey : key === "u") undo();
  else if (!command && key === "s") choose(null);
  else if (!command && chosen) choose(chosen.name);
  else return;
  event.preventDefault();
});
byId("undo").addEventListener("click", undo);
byId("skip").addEventListener("click", () => choose(null));
byId("revisit").addEventListener("click", () => void save("revisit", {}, "The skipped posts are back"));
balanced.addEventListener("change", () => state && renderCounts(state));
load();
