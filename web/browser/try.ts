import { callApi } from "./api.js";
import { byId, element, setText, show, showProblem } from "./dom.js";
import { percent } from "./format.js";
import { barRow, inDisplayOrder, labelTag, postRow, toneOf } from "./label-parts.js";

interface Answer {
  label: string;
  confidence: number;
  scores: Record<string, number>;
  model: string;
  explanation: {
    words: { word: string; weight: number }[];
    baseline: number;
    rest: number;
    neighbours?: { text: string; label: string; similarity: number }[];
  };
}

const TYPING_PAUSE_MS = 150;
const RETRY_MS = 3000;
const MIN_WEIGHT = 0.005;
const MIN_FULL_BAR = 0.25;
const input = byId<HTMLTextAreaElement>("text");
let timer: number | undefined;
let asking = false;

function classifyIn(milliseconds: number): void {
  clearTimeout(timer);
  timer = setTimeout(() => void classify(), milliseconds);
}

/** One request at a time, because a transformer explains more slowly than people type. */
async function classify(): Promise<void> {
  const text = input.value;
  if (text.trim() === "") return render(null, null);
  if (asking) return;
  asking = true;
  try {
    const answer = await callApi<Answer>("/api/classify", { text, explain: true });
    if (text === input.value) render(answer, null);
  } catch (error) {
    if (text === input.value) render(null, (error as Error).message);
    classifyIn(RETRY_MS);
  }
  asking = false;
  if (text !== input.value) classifyIn(0);
}

function render(answer: Answer | null, problem: string | null): void {
  showProblem(problem);
  show("waiting", answer === null && problem === null);
  show("result", answer !== null);
  if (answer === null) return;
  renderVerdict(answer);
  renderWords(answer);
  renderNeighbours(answer);
}

function renderVerdict({ label, confidence, scores, model }: Answer): void {
  const ordered = inDisplayOrder(Object.keys(scores));
  byId("scores").replaceChildren(
    ...ordered.map((name) => barRow(labelTag(name), toneOf(name), scores[name], percent(scores[name]))),
  );
  byId("verdict").replaceChildren(labelTag(label), " ", element("span", "note", `${percent(confidence)} confidence`));
  setText("answered-by", `Model ${model}`);
}

/** A weight is in points of the best label's score. Small weights get short bars, even where none is larger. */
function renderWords({ scores, explanation: { words, baseline, rest } }: Answer): void {
  const [best, score] = Object.entries(scores).reduce((leader, entry) => (entry[1] > leader[1] ? entry : leader));
  const shown = words.filter(({ weight }) => Math.abs(weight) >= MIN_WEIGHT);
  const others = words.reduce((sum, word) => sum + (shown.includes(word) ? 0 : word.weight), rest);
  const longest = Math.max(MIN_FULL_BAR, ...shown.map(({ weight }) => Math.abs(weight)));
  const points = (weight: number): string => `${weight < 0 ? "−" : "+"}${Math.abs(100 * weight).toFixed(1)}`;
  const rows = shown.map(({ word, weight }) =>
    barRow(word, weight < 0 ? "against" : toneOf(best), Math.abs(weight) / longest, points(weight)),
  );
  byId("words").replaceChildren(...rows);
  setText("words-note", rows.length > 0 ? `points for (+) and against (−) ${best}` : "");
  const remainder = Math.abs(others) >= MIN_WEIGHT / 10 ? `, with ${points(others)} from the others,` : "";
  const sum = `With no words, ${best} scores ${percent(baseline)}. These words${remainder} bring it to ${percent(score)}.`;
  setText("words-sum", rows.length > 0 ? sum : "");
  show("no-words", rows.length === 0);
}

function renderNeighbours({ explanation: { neighbours } }: Answer): void {
  const rows = neighbours?.map(({ text, label, similarity }) => postRow(text, label, `${percent(similarity)} similar`));
  byId("neighbours").replaceChildren(...(rows ?? []));
  show("no-neighbours", rows?.length === 0);
  show("no-texts", rows === undefined);
}

input.addEventListener("input", () => classifyIn(TYPING_PAUSE_MS));
byId("examples").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  input.value = target.textContent;
  classifyIn(0);
});
classifyIn(0);
