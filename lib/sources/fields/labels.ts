import { NEGATIVE, NEUTRAL, POSITIVE } from "../../post";

/** What each value of a label column means, by `labelKey`; or "keep", for values that are their own names. */
export type LabelMeanings = ReadonlyMap<string, string> | "keep";

const SENTIMENT_WORDS = new Map([
  ...["negative", "neg", "negativo", "negativa"].map((word) => [word, NEGATIVE] as const),
  ...["neutral", "neu", "neut", "neutro", "neutra"].map((word) => [word, NEUTRAL] as const),
  ...["positive", "pos", "positivo", "positiva"].map((word) => [word, POSITIVE] as const),
]);

export function sentimentNamed(word: string): string | undefined {
  return (
    SENTIMENT_WORDS.get(word) ?? (word.length > 12 ? undefined : SENTIMENT_WORDS.get(labelKey(word).replace(/\.$/, "")))
  );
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
