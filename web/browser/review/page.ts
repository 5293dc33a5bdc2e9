import { callApi } from "../api.js";
import { byId, element, setChildren, setText, show, showProblem } from "../dom.js";
import { dateTime } from "../format.js";
import { labelTag, toneOf } from "../label-parts.js";
import type { ReviewPost, ReviewState } from "./messages.js";
import { renderStandings } from "./standings.js";

/** One key per label. S and U are taken. */
const LABEL_KEYS = "1234567890abcdefghijklmn";
const REFRESH_MS = 2000;
/** More posts are drawn when only this many are left. */
const LOW_WATER = 2;
/** A draw that finds nothing new has read much of the topic, and is not repeated for this long. */
const FRUITLESS_PAUSE_MS = 8000;

/** The first is the one on show. */
const posts: ReviewPost[] = [];
/** Every text that this page has been dealt, so that neither a copy nor a skipped post comes back. */
const dealt = new Set<string>();
/** What Undo goes back through, latest last. */
const decided: { post: ReviewPost; isSaved: boolean }[] = [];
let labels: string[] = [];
let isDrawing = false;
let nextDrawAt = 0;
let isSaving = false;
let isUnreachable = false;
let actions: Promise<void> = Promise.resolve();

async function refresh(): Promise<void> {
  try {
    const state = await callApi<ReviewState>("/api/review");
    ({ labels } = state);
    renderStandings(state);
    if (isUnreachable) showProblem(null);
    isUnreachable = false;
    await draw();
  } catch (error) {
    isUnreachable = true;
    showProblem((error as Error).message);
  }
}

async function draw(): Promise<void> {
  if (!isDrawing && posts.length <= LOW_WATER && Date.now() >= nextDrawAt) {
    isDrawing = true;
    const drawn = await callApi<ReviewPost[]>("/api/review/posts").finally(() => (isDrawing = false));
    if (drawn.every(({ text }) => dealt.has(text))) nextDrawAt = Date.now() + FRUITLESS_PAUSE_MS;
    for (const post of drawn) {
      if (!dealt.has(post.text)) posts.push(post);
      dealt.add(post.text);
    }
  }
  renderTask();
}

/** Actions run in order, so an undo that is pressed during a save takes back that very label. */
function act(action: () => Promise<string>): void {
  actions = actions.then(async () => {
    try {
      setText("saved", await action());
      showProblem(null);
    } catch (error) {
      setText("saved", "");
      showProblem(`That may not have been saved, so do it again. ${(error as Error).message}`);
    }
    renderTask();
    void refresh();
  });
}

/** The next post shows only once Kafka has the label. A key that is pressed before that is for a post not yet read. */
function choose(label: string | null): void {
  const [post] = posts;
  if (post === undefined || isSaving) return;
  isSaving = true;
  act(async () => {
    try {
      if (label !== null) await callApi("/api/feedback", { text: post.text, label, random: true });
    } finally {
      isSaving = false;
    }
    posts.splice(posts.indexOf(post), 1);
    decided.push({ post, isSaved: label !== null });
    return label === null ? "Skipped" : `Saved as ${label}`;
  });
}

function undo(): void {
  act(async () => {
    const last = decided.at(-1);
    if (last === undefined) return "";
    if (last.isSaved) await callApi("/api/feedback", { text: last.post.text, label: null });
    decided.pop();
    posts.unshift(last.post);
    return "Undone";
  });
}

function renderTask(): void {
  const [post] = posts;
  show("task", post !== undefined);
  show("finished", post === undefined && !isDrawing);
  byId<HTMLButtonElement>("skip").disabled = post === undefined;
  byId<HTMLButtonElement>("undo").disabled = decided.length === 0;
  setChildren(byId("choices"), labels.slice(0, LABEL_KEYS.length).map(choiceButton));
  if (post === undefined) return;
  setText("post", post.shown);
  setText("byline", `${post.source} · ${dateTime(post.createdAt)}`);
}

function choiceButton(label: string, place: number): HTMLElement {
  const hint = Object.assign(element("kbd", "", LABEL_KEYS[place].toUpperCase()), { ariaHidden: "true" });
  const button = element("button", toneOf(label), hint, labelTag(label));
  button.ariaKeyShortcuts = LABEL_KEYS[place];
  button.addEventListener("click", () => choose(label));
  return button;
}

addEventListener("keydown", (event) => {
  // A key that is held down would label posts that nobody has read.
  if (event.repeat || event.altKey) return;
  // On a French keyboard, the keys of the digits give other characters.
  const key = /^Digit(\d)$/.exec(event.code)?.[1] ?? event.key.toLowerCase();
  const isCommand = event.ctrlKey || event.metaKey;
  const label = key.length === 1 ? labels[LABEL_KEYS.indexOf(key)] : undefined;
  if (isCommand ? key === "z" && !event.shiftKey : key === "u") undo();
  else if (!isCommand && key === "s") choose(null);
  else if (!isCommand && label !== undefined) choose(label);
  else return;
  event.preventDefault();
});
byId("undo").addEventListener("click", undo);
byId("skip").addEventListener("click", () => choose(null));
byId("candidates").addEventListener("click", ({ target }) => {
  const model = (target as Element).closest("button")?.value;
  if (model) act(() => callApi("/api/review/promote", { model }).then(() => `Promoted ${model}`));
});
setInterval(() => document.hidden || void refresh(), REFRESH_MS);
void refresh();
