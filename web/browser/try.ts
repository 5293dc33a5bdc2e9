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
    neighbours?: { text: string; label: string; similarity: number }[];
  };
}

const TYPING_PAUSE_MS = 150;
const RETRY_MS = 3000;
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

function renderWords({ scores, explanation: { words } }: Answer): void {
  const [best] = Object.entries(scores).reduce((leader, entry) => (entry[1] > leader[1] ? entry : leader));
  const strongest = Math.max(...words.map(({ weight }) => Math.abs(weight)));
  const rows = words.map(({ word, weight }) => {
    const [tone, sign] = weight < 0 ? ["against", "−"] : [toneOf(best), "+"];
    return barRow(word, tone, Math.abs(weight) / strongest, `${sign}${Math.abs(weight).toFixed(2)}`);
  });
  byId("words").replaceChildren(...rows);
  setText("words-note", rows.length > 0 ? `for (+) and against (−) ${best}` : "");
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
