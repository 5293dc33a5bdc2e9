import { callApi } from "./api.js";
import { byId, element, setChildren, setText, show, showProblem } from "./dom.js";
import { counted, dateTime, sum, whole } from "./format.js";
import { barRow, labelTag, toneOf } from "./label-parts.js";
import type { LabellingState } from "./label-messages.js";

/** One key per class. S and U are taken. */
const CLASS_KEYS = "1234567890abcdefghijklmn";
const ORDERS = {
  random: "Drawn at random",
  "least-confident": "Least confident first",
  "in-order": "In the file's order",
};
const WAIT_FOR_MODEL_MS = 1000;
const balanced = byId<HTMLInputElement>("balanced");
let state: LabellingState | undefined;
let saving = false;
let waitingUndos = 0;
let timer: number | undefined;

function load(): void {
  callApi<LabellingState>("/api/state").then(render, (error: Error) => showProblem(error.message));
}

interface Change {
  action: string;
  body: object;
  confirmation: string;
  /** Whether the change is in this state. */
  isIn(state: LabellingState): boolean;
}

/** The page changes only once the server answers, which it does when the change is on disk. */
async function save({ action, body, confirmation, isIn }: Change): Promise<void> {
  if (saving) return;
  saving = true;
  let problem: string | null = null;
  try {
    render(await callApi<LabellingState>(`/api/${action}`, body));
  } catch (error) {
    // Only the answer may have been lost, or another tab may have moved on. The server's state tells which.
    const now = await callApi<LabellingState>("/api/state").catch(() => undefined);
    if (now === undefined) problem = `The change is not confirmed. ${(error as Error).message}`;
    else if (!isIn(now)) problem = `Not saved. ${(error as Error).message}`;
    if (now !== undefined) render(now);
  } finally {
    saving = false;
  }
  setText("saved", problem === null ? confirmation : "");
  showProblem(problem);
  // An undo that was meant for a change that failed must not take back the one before.
  if (problem !== null) waitingUndos = 0;
  if (waitingUndos === 0) return;
  waitingUndos--;
  undo();
}

function choose(label: string | null): void {
  if (!state?.current) return;
  const { key } = state.current;
  void save({
    action: "decide",
    body: { key, label },
    confirmation: label === null ? "Skipped" : `Saved as ${label}`,
    isIn: ({ recent }) => recent.some((post) => post.key === key && post.label === label),
  });
}

function undo(): void {
  const key = state?.recent.at(0)?.key;
  if (saving) waitingUndos++;
  else if (key === undefined) waitingUndos = 0;
  else
    void save({ action: "undo", body: { key }, confirmation: "Undone", isIn: ({ current }) => current?.key === key });
}

function revisit(): void {
  void save({
    action: "revisit",
    body: {},
    confirmation: "The skipped posts are back",
    isIn: ({ skipped }) => skipped === 0,
  });
}

/** A French keyboard types é on the key marked 2, and a Russian one ы on S, so there the key's place counts. */
function keyOf({ key, code }: KeyboardEvent): string {
  const [, digit, letter] = /^Digit(\d)$|^Key([A-Z])$/.exec(code) ?? [];
  return (digit ?? (/^[\x20-\x7e]+$/.test(key) ? key : (letter ?? key))).toLowerCase();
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
  setText("order", `${ORDERS[next.draw]}${scored}`);
  setText("gain", next.gain);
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
  const key = keyOf(event);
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
byId("revisit").addEventListener("click", revisit);
balanced.addEventListener("change", () => state && renderCounts(state));
load();
