import type { Classifier } from "../../index";

/** A sentence, its label, and the words that carry it. */
export const PLAIN_SENTENCES: [string, string, string[]][] = [
  ["What a wonderful, beautiful day", "positive", ["wonderful", "beautiful"]],
  ["I love this so much", "positive", ["love"]],
  ["The food was amazing", "positive", ["amazing"]],
  ["I hate this train", "negative", ["hate"]],
  ["What a terrible, awful day", "negative", ["terrible", "awful"]],
  ["This is the worst phone", "negative", ["worst"]],
];

/** Each telling word speaks for the label, and one of them speaks loudest. */
export async function expectPlainSigns(model: Classifier, text: string, label: string, telling: string[]) {
  const [answer] = await model.classifyMany([text], { explain: true });
  const inFavour = answer.explanation!.words.filter(({ weight }) => weight > 0).map(({ word }) => word);
  expect([answer.label, inFavour]).toEqual([label, expect.arrayContaining(telling)]);
  expect(telling).toContain(answer.explanation!.words[0].word);
}
