import { seededRandom } from "../../../lib/arrays/random";

/** The ids of posts with no words start so. They are the only ones that may be dropped. */
export const BLANK = "blank-";
const BLANK_EVERY = 1000;
/** Small enough that the smallest corpus can be sent in two halves. */
const LINES_PER_CHUNK = 500;
const VOCABULARY = 5000;
const SYLLABLES = "ba de fi go hu ka le mi no pu ra se ti vo wu ya ze lo".split(" ");
const MOODS = { negative: ["awful", "sad", "hate", "broken"], positive: ["great", "happy", "love", "thanks"] };

const WORDS = Array.from({ length: VOCABULARY }, (_, index) =>
  [...index.toString(SYLLABLES.length)].map((digit) => SYLLABLES[parseInt(digit, SYLLABLES.length)]).join(""),
);

export interface PostRange {
  /** Starts every id, and with the seed decides the texts. */
  name: string;
  seed: number;
  count: number;
  blanks?: boolean;
}

/** Labelled posts of about a tweet's length, as chunks of JSON lines. */
export function* generatePosts({ name, seed, count, blanks }: PostRange): Generator<string> {
  const random = seededRandom([...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) | 0, seed));
  const pick = (words: string[]): string => words[Math.floor(random() ** 2 * words.length)];

  function line(index: number): string {
    const label = random() < 0.5 ? "negative" : "positive";
    if (blanks && index % BLANK_EVERY === 0) return JSON.stringify({ id: BLANK + name + index, text: "\u200b", label });
    const words = Array.from({ length: 6 + Math.floor(random() * 12) }, () => pick(WORDS));
    return JSON.stringify({ id: `${name}-${index}`, text: `${words.join(" ")} ${pick(MOODS[label])}`, label });
  }

  for (let start = 0; start < count; start += LINES_PER_CHUNK) {
    const length = Math.min(LINES_PER_CHUNK, count - start);
    yield Array.from({ length }, (_, index) => `${line(start + index)}\n`).join("");
  }
}
