import { NEGATIVE, NEUTRAL, POSITIVE } from "../../lib/post";
import { LANGUAGES, multilingualLessons } from "../multilingual/lessons";
import { lessons, picker, split, type Example } from "../starter/lessons";
import { EAGER, MISLEADING_BLAME, MISLEADING_PRAISE, MORE_LANGUAGES, QUESTIONS, WISHES } from "./phrases";

/** The other models' lessons, and more of them: a small net needs more examples than a transformer to learn a rule. */
export function compactLessons(): Example[] {
  const pick = picker();
  const examples = [...lessons(), ...multilingualLessons()];
  function teach(label: string, times: number, write: () => string): void {
    for (let time = 0; time < times; time++) examples.push({ label, text: write() + pick(["", "", "."]) });
  }
  const oneOf = (list: string): string => pick(split(list));
  const fill = (frames: string, words: string): string => oneOf(frames).replace("_", oneOf(words));

  for (const { statements, identities, affirmed, negated, praise, blame } of [...LANGUAGES, ...MORE_LANGUAGES]) {
    teach(NEUTRAL, 10 * split(identities).length, () => fill(statements, identities));
    teach(NEUTRAL, 2 * split(identities).length, () => oneOf(identities));
    teach(POSITIVE, 50, () => fill(affirmed, praise));
    teach(NEGATIVE, 50, () => fill(affirmed, blame));
    teach(NEGATIVE, 70, () => fill(negated, praise));
    teach(POSITIVE, 50, () => fill(negated, blame));
  }
  for (const { hopeful, fearful, yes, no } of QUESTIONS) {
    for (const [questions, ifYes, ifNo] of [
      [hopeful, POSITIVE, NEGATIVE],
      [fearful, NEGATIVE, POSITIVE],
    ]) {
      teach(ifYes, 8 * split(questions).length, () => `${oneOf(questions)}? ${oneOf(yes)}`);
      teach(ifNo, 12 * split(questions).length, () => `${oneOf(questions)}? ${oneOf(no)}`);
    }
  }
  teach(POSITIVE, 150, () => fill(EAGER, WISHES));
  teach(POSITIVE, 100, () => oneOf(MISLEADING_PRAISE));
  teach(NEGATIVE, 100, () => oneOf(MISLEADING_BLAME));
  return examples;
}
