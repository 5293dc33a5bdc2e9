import { NEGATIVE, NEUTRAL, POSITIVE } from "../../post";

/** What each value of a label column means, by `labelKey`; or "keep", for values that are their own names. */
export type LabelMeanings = ReadonlyMap<string, string> | "keep";

const SENTIMENT_WORDS = wordsFor({
  [NEGATIVE]: `negative neg negativo negativa negatif négatif négative negativ negatief negatywny negativní olumsuz
    негативный негатив отрицательный αρνητικό سلبي منفی नकारात्मक 负面 負面 消极 负向 ネガティブ 부정 tiêu_cực`,
  [NEUTRAL]: `neutral neu neut neutro neutra neutre netral neutraal neutrale neutralny neutrální nötr notr tarafsız
    нейтральный ουδέτερο محايد خنثی तटस्थ 中性 中立 ニュートラル 중립 trung_lập trung_tính`,
  [POSITIVE]: `positive pos positivo positiva positif positiv positief pozytywny pozitivní pozitif olumlu позитивный
    позитив положительный θετικό إيجابي ايجابي مثبت सकारात्मक 正面 积极 正向 ポジティブ 긍정 tích_cực`,
});
/** Words that lean one way, but may name a class of their own, and so are only suggested as sentiments. */
const LEANING_WORDS = wordsFor({
  [NEGATIVE]: "n bad bearish sad unhappy unfavorable dislike",
  [NEUTRAL]: "objective none",
  [POSITIVE]: "p good bullish happy favorable like",
});

function wordsFor(lists: Record<string, string>): Map<string, string> {
  const pairsOf = ([label, words]: [string, string]): [string, string][] =>
    words.split(/\s+/).map((word) => [word.replace("_", " "), label]);
  return new Map(Object.entries(lists).flatMap(pairsOf));
}

export function sentimentNamed(word: string): string | undefined {
  return (
    SENTIMENT_WORDS.get(word) ?? (word.length > 14 ? undefined : SENTIMENT_WORDS.get(labelKey(word).replace(/\.$/, "")))
  );
}

/** The sentiment that a label such as "Extremely Positive" or "bullish" leans to, if it leans to just one. */
export function leaningOf(label: string): string | undefined {
  const words = label.length > 40 ? [] : labelKey(label).split(/[^\p{L}\p{M}]+/u);
  if (words[0] === "no" && /^(emotion|sentiment)$/.test(words[1])) return NEUTRAL;
  if (words.length > 4 || words.some((word) => /^(not|non)$/.test(word))) return undefined;
  const named = new Set(words.flatMap((word) => SENTIMENT_WORDS.get(word) ?? []));
  if (named.size > 0) return named.size === 1 ? [...named][0] : undefined;
  return sentimentNamed(label) ?? LEANING_WORDS.get(words.slice(words[0] === "very" ? 1 : 0).join(" "));
}

/** A label without the marks that tools put around it: `__label__pos`, `['pos']` or `{"choices": ["pos"]}`. */
export function unwrapLabel(cell: string): string {
  if (cell.length < 2) return cell;
  if (cell.startsWith("__label__")) return oneLabel(cell.split(/[\s,]*__label__/).slice(1));
  const list = /^(?:\{"choices": ?)?\[([^[\]{}]*)\]\}?$|^b?('[^']*')$/.exec(cell);
  if (!list) return cell;
  return oneLabel((list[1] ?? list[2]).split(",").map((item) => item.trim().replace(/^(["'])(.*)\1$/, "$2")));
}

/** Of a post's several labels, its one sentiment; else all of them, as a class of their own. */
export function oneLabel(labels: string[]): string {
  const distinct = [...new Set(labels)].filter((label) => label !== "");
  const sentiments = distinct.filter((label) => sentimentNamed(label) !== undefined);
  return (sentiments.length > 0 ? sentiments : distinct).sort().join("+");
}

/** One spelling for `1`, `+1`, `1.0`, `1,0` and `1E+00`, for `-1`, `(1)` and `1-`, and for a word in any case. */
export function labelKey(value: string): string {
  const plain = value.normalize("NFKC").toLowerCase();
  const number = /^(?:\+|([-−(]))?(\d{1,9})(?:[.,]0*)?(?:e[+-]?0+)?(?:\)|(-))?$/.exec(plain);
  return number ? String(Number(number[2]) * (number[1] || number[3] ? -1 : 1)) : plain;
}

export function isWholeNumber(key: string): boolean {
  return /^-?\d+$/.test(key);
}

/** Two or three values, from negative to positive. */
export function scaleOf(values: string[]): Map<string, string> {
  const names = values.length === 2 ? [NEGATIVE, POSITIVE] : [NEGATIVE, NEUTRAL, POSITIVE];
  return new Map(values.map((value, index) => [labelKey(value), names[index]]));
}

/** Reads `--labels`: `0=negative,1=neutral`, a scale such as `0/1/2`, names for 0, 1, 2… in turn, or `keep`. */
export function parseLabelMeanings(text: string): LabelMeanings {
  if (text.toLowerCase() === "keep") return "keep";
  const items = text.split(/[=:]/.test(text) ? "," : /[,/]/).map((item) => item.trim());
  const pairs = items.map((item) => item.split(/[=:]/).map((part) => part.trim()));
  const nameOf = (name: string): string => sentimentNamed(name) ?? name;
  if (pairs.every((pair) => pair.length === 2 && !pair.includes(""))) {
    return new Map(pairs.map(([value, name]) => [labelKey(value), nameOf(name)]));
  }
  if (items.length >= 2 && pairs.every((pair) => pair.length === 1 && pair[0] !== "")) {
    const numbers = items.filter((item) => isWholeNumber(labelKey(item))).length;
    if (numbers === 0) return new Map(items.map((name, index) => [String(index), nameOf(name)]));
    if (numbers === items.length && numbers <= 3) return scaleOf(items);
  }
  throw new Error(
    "must be like 0=negative,1=neutral,2=positive, or a scale from negative to positive like 0/1/2, or keep",
  );
}
