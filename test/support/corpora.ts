import { seededRandom } from "../../lib/arrays/random";
import { CorpusBuilder } from "../../lib/features/corpus";
import { featuresOf } from "../../lib/features/featurize";

export interface Example {
  text: string;
  label: string;
}

const FILLERS = "the train was at noon and we saw it on monday with my team in town after lunch".split(" ");
const TELLING: Record<string, string[]> = {
  negative: "awful hate terrible sad worst angry".split(" "),
  neutral: "schedule report agenda timetable memo invoice".split(" "),
  positive: "great love wonderful happy best lovely".split(" "),
};

/** Seeded posts, sorted by label: five words that say nothing, and two that tell the label. */
export function madeUpPosts(sizes: Record<string, number>, seed = 1): Example[] {
  const random = seededRandom(seed);
  const pick = (words: string[], count: number) =>
    Array.from({ length: count }, () => words[Math.floor(random() * words.length)]);
  return Object.entries(sizes).flatMap(([label, size]) =>
    Array.from({ length: size }, () => ({
      label,
      text: [...pick(FILLERS, 3), ...pick(TELLING[label], 2), ...pick(FILLERS, 2)].join(" "),
    })),
  );
}

export function corpusOf(posts: Example[]) {
  const builder = new CorpusBuilder();
  for (const { text, label } of posts) builder.add(featuresOf(text), label, text);
  return builder.finish();
}

export function csvOf(posts: Example[]) {
  return ["label,text", ...posts.map(({ label, text }) => `${label},${text}`), ""].join("\n");
}
