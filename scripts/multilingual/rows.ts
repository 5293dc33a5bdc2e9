import { readFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom, sequence, shuffle } from "../../lib/arrays/random";
import { lessons, type Example } from "../starter/lessons";
import { multilingualLessons } from "./lessons";

const UMSAB_LANGUAGES = ["arabic", "french", "german", "portuguese", "spanish"];
/** SemEval's newest tweets are about other topics than the rest, as users' posts will be. */
const NEWEST_TWEETS = 6000;
const HELD_OUT = { semeval: 900, umsab: 120 };

export interface Row extends Example {
  /** `semeval`, a language of UMSAB, or `lessons`. */
  source: string;
  /** Kept from training, for choosing settings and calibrating. */
  heldOut: boolean;
}

/** Everything that the multilingual model may learn from. No test or validation file is read. */
export function trainingRows(dataFolder: string): Row[] {
  const linesOf = (...path: string[]): string[] =>
    readFileSync(join(dataFolder, ...path), "utf8")
      .trimEnd()
      .split("\n");
  const semeval = linesOf("semeval", "train.tsv")
    .map((line) => line.split("\t"))
    .sort(([first], [second]) => Number(second) - Number(first))
    .map(([, label, ...text]) => ({ label, text: text.join(" ") }));
  const umsab = UMSAB_LANGUAGES.flatMap((language) => {
    const examples = linesOf("umsab", `${language}.train.jsonl`).map((line) => JSON.parse(line) as Example);
    return holdOut(language, examples, HELD_OUT.umsab);
  });
  return [
    ...holdOut("semeval", semeval.slice(0, NEWEST_TWEETS), HELD_OUT.semeval),
    ...holdOut("semeval", semeval.slice(NEWEST_TWEETS), 0),
    ...umsab,
    ...holdOut("lessons", lessons(), 0),
    ...holdOut("multilingual lessons", multilingualLessons(), 0),
  ];
}

/** Holds out `count` examples, a third of each label. */
function holdOut(source: string, examples: Example[], count: number): Row[] {
  const taken = new Map<string, number>();
  return Array.from(shuffle(sequence(examples.length), seededRandom(0)), (at) => {
    const { text, label } = examples[at];
    const rank = taken.get(label) ?? 0;
    taken.set(label, rank + 1);
    return { text, label, source, heldOut: rank < count / 3 };
  });
}
