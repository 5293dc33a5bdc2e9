import { seededRandom, sequence, shuffle } from "../arrays/random";
import { normalise } from "../text/normalise";
import type { Explanation } from "./model";
import { bestOf } from "./shares";

const WORDS_SHOWN = 10;
/** Later words are explained together, as part of `rest`. */
const WORDS_READ = 60;
/** Each word costs a pass over the post, so a very long one has fewer of its words read. */
const CHARACTERS_READ = 600_000;
/** A link, a word with its # or @, a face such as :-( or <3, or an emoji. */
const WORD =
  /(https?:\/\/\S+|<\/?3+(?!\d)|[:;=]'?-?(?:[()]+|[DPp](?![\p{L}\p{N}]))|[#@]?[\p{L}\p{N}][\p{L}\p{M}\p{N}_'’]*|\p{Extended_Pictographic}(?:[\u{1f3fb}-\u{1f3ff}]|\ufe0f|\u200d\p{Extended_Pictographic})*|[^\s\p{L}\p{N}#@:;=<\p{Extended_Pictographic}]+)/u;
const UNSPACED_SCRIPT = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;

/** The texts that a model must score, and the function that turns their scores into the explanation. */
export interface ExplanationPlan {
  texts: string[];
  explain(scores: readonly (readonly number[])[]): Explanation;
}

/**
 * Shapley values, by sampling (Štrumbelj and Kononenko, 2014). The post is built up from nothing, a word at a time, in
 * several orders, and a word's weight is the mean rise in the best class's score when it comes in. In each order the rises
 * add up to the answer. `budget` is about the number of characters that the model may be asked to read.
 */
export function planExplanation(text: string, budget: number): ExplanationPlan {
  const pieces = normalise(text).split(WORD).flatMap(splitUnspaced);
  const words = [...new Set(pieces.filter((piece) => WORD.test(piece)).map((piece) => piece.toLowerCase()))];
  const named = words.slice(0, Math.min(WORDS_READ, CHARACTERS_READ / text.length + 1));
  const places = new Map(words.map((word, at) => [word, Math.min(at, named.length)]));
  const placeOf = pieces.map((piece) => places.get(piece.toLowerCase()));
  const count = Math.min(words.length, named.length + 1);
  const orders = ordersOf(count, budget / ((count * text.length) / 2 + 1));

  const texts = new Map([[text, 0]]);
  const idOf = (variant: string): number => texts.get(variant) ?? texts.set(variant, texts.size).size - 1;
  const empty = idOf("");
  const steps = orders.map((order) => {
    const isIn = new Uint8Array(count);
    return Array.from(order, (place, step) => {
      isIn[place] = 1;
      if (step === count - 1) return 0;
      const kept = pieces.filter((_, at) => placeOf[at] === undefined || isIn[placeOf[at]] === 1);
      return idOf(kept.join("").replace(/\s+/g, " ").trim());
    });
  });

  return {
    texts: [...texts.keys()],
    explain(scores) {
      const best = bestOf(scores[0]);
      const weights = new Float64Array(count);
      for (const [at, order] of orders.entries()) {
        for (const [step, place] of order.entries()) {
          weights[place] +=
            (scores[steps[at][step]][best] - scores[steps[at][step - 1] ?? empty][best]) / orders.length;
        }
      }
      return strongest(named, weights, scores[empty][best], scores[0][best]);
    },
  };
}

/** Each order comes with its reverse, which makes the weights exact wherever words act alone or in pairs. */
function ordersOf(count: number, affordable: number): Int32Array[] {
  const random = seededRandom(count);
  const pairCount = Math.min(Math.max(Math.floor(affordable / 2), 1), 32);
  return Array.from({ length: pairCount }, () => shuffle(sequence(count), random)).flatMap((order) => [
    order,
    order.toReversed(),
  ]);
}

function splitUnspaced(piece: string): string[] {
  if (!UNSPACED_SCRIPT.test(piece)) return [piece];
  return Array.from(new Intl.Segmenter(undefined, { granularity: "word" }).segment(piece), ({ segment }) => segment);
}

function strongest(named: string[], weights: Float64Array, baseline: number, score: number): Explanation {
  const rounded = (value: number): number => Math.round(value * 1e4) / 1e4 + 0;
  const words = named
    .map((word, at) => ({ word, weight: rounded(weights[at]) }))
    .filter(({ weight }) => weight !== 0)
    .sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight))
    .slice(0, WORDS_SHOWN);
  const shown = words.reduce((sum, { weight }) => sum + weight, 0);
  return { words, baseline: rounded(baseline), rest: rounded(score - rounded(baseline) - shown) };
}
