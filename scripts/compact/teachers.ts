import { appendFileSync, existsSync } from "node:fs";
import { readModel } from "../../lib/model-store/model-files";
import { answerMany } from "../../lib/models/answer";
import type { Model } from "../../lib/models/model";
import type { Row } from "../multilingual/rows";
import { linesOf, shuffled, unlabelledSets } from "./data";
import type { Piece } from "./trie";

/** How many texts of each set `multilingual` scores. It is the slow step, and more would give a better model. */
const POSTS = new Map([
  ["en-tweeteval", 16_000],
  ["sentiment140", 8000],
]);
const POSTS_OF_OTHER_SETS = 1500;
const WORDS = 18_000;
const WORD = /(?<![\p{L}@#/.\\])\p{Ll}{4,18}(?!\p{L})/gu;
const BATCH_SIZE = 1024;
/** How many texts of each English set the starter scores. */
const STARTER_POSTS = { "en-tweeteval": 41_000, "en-emoji2018": 15_000, sentiment140: 50_000 };

export interface ScoredText {
  text: string;
  scores: Record<string, number>;
}

/** Texts with a teacher's scores, by teacher. Those of `multilingual` are kept in a file, so delete it to score again. */
export async function scoredTexts(
  dataFolder: string,
  labelled: Row[],
  pieces: Piece[],
  path: string,
): Promise<Record<string, ScoredText[]>> {
  const sets = unlabelledSets(dataFolder);
  sets.set(
    "sentiment140",
    shuffled(labelled.filter(({ source }) => source === "sentiment140")).map(({ text }) => text),
  );
  if (!existsSync(path)) {
    const posts = [...sets].flatMap(([name, texts]) => texts.slice(0, POSTS.get(name) ?? POSTS_OF_OTHER_SETS));
    const texts = shuffled([...posts, ...splitWords([...sets.values()].flat(), pieces)]);
    const teacher = await readModel("multilingual");
    for (let at = 0; at < texts.length; at += BATCH_SIZE) {
      const batch = await score(teacher, texts.slice(at, at + BATCH_SIZE));
      appendFileSync(path, batch.map((scored) => `${JSON.stringify(scored)}\n`).join(""));
    }
    await teacher.close();
  }
  const english = Object.entries(STARTER_POSTS).flatMap(([name, count]) => sets.get(name)?.slice(0, count) ?? []);
  return {
    multilingual: linesOf(path).map((line) => JSON.parse(line) as ScoredText),
    starter: await score(await readModel("starter"), english),
  };
}

async function score(teacher: Model, texts: string[]): Promise<ScoredText[]> {
  const answers = await answerMany(
    teacher,
    texts.map((text) => ({ id: "", text })),
  );
  return answers.map(({ text, scores }) => ({ text, scores }));
}

/** The commonest words that take several pieces. The pieces' own vectors say little of such a word. */
function splitWords(texts: string[], pieces: Piece[]): string[] {
  const whole = new Set(pieces.map(({ text }) => text));
  const counts = new Map<string, number>();
  for (const word of texts.flatMap((text) => text.match(WORD) ?? [])) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts]
    .filter(([word]) => !whole.has(` ${word}`))
    .sort(([, first], [, second]) => second - first)
    .slice(0, WORDS)
    .map(([word]) => word);
}
