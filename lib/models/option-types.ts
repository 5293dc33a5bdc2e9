/** The values that an option takes, as JSON and as the text of a flag. */
export interface OptionType<Value> {
  /** Completes "It must be …". */
  expected: string;
  /** The name of the flag's argument. An option that is on or off has none. */
  argument?: string;
  accepts(value: unknown): value is Value;
  fromText(text: string): unknown;
}

function numberFrom(text: string): number {
  return text.trim() === "" ? NaN : Number(text);
}

export function wholeNumber(least: number, most: number): OptionType<number> {
  return {
    expected: `a whole number from ${least} to ${most}`,
    argument: "n",
    accepts: (value): value is number => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
    fromText: numberFrom,
  };
}

export function realNumber(least: number, most: number): OptionType<number> {
  return {
    expected: `a number from ${least} to ${most}`,
    argument: "x",
    accepts: (value): value is number => typeof value === "number" && value >= least && value <= most,
    fromText: numberFrom,
  };
}

export const onOrOff: OptionType<boolean> = {
  expected: "true or false",
  accepts: (value) => typeof value === "boolean",
  fromText: (text) => (text === "true" || text === "false" ? text === "true" : text),
};

export function oneOf<const Choice extends string>(choices: readonly Choice[]): OptionType<Choice> {
  return {
    expected: `one of: ${choices.join(", ")}`,
    argument: "name",
    accepts: (value): value is Choice => choices.includes(value as Choice),
    fromText: (text) => text.toLowerCase(),
  };
}

/** Different items, at least `least` of them, written with commas or plus signs between them. */
export function listOf<Item>(item: OptionType<Item>, least: number): OptionType<Item[]> {
  return {
    expected: `a list of different names, each ${item.expected}`,
    argument: "list",
    accepts: (value): value is Item[] =>
      Array.isArray(value) &&
      value.length >= least &&
      value.every(item.accepts) &&
      new Set(value).size === value.length,
    fromText: (text) => (text === "none" ? [] : text.split(/[,+]/).map((part) => item.fromText(part.trim()))),
  };
}

/** The shortest and the longest length, written `2-4`. One number alone is the longest. */
export function lengths(least: number, most: number): OptionType<[number, number]> {
  const { accepts } = wholeNumber(least, most);
  return {
    expected: `a range within ${least}-${most}, such as 2-3`,
    argument: "range",
    accepts: (value): value is [number, number] =>
      Array.isArray(value) && value.length === 2 && value.every(accepts) && value[0] <= value[1],
    fromText: (text) => (text.includes("-") ? text.split("-").map(numberFrom) : [least, numberFrom(text)]),
  };
}

export const word: OptionType<string> = {
  expected: "a name in lower case",
  argument: "name",
  accepts: (value): value is string => typeof value === "string" && /^[a-z][a-z\d-]{0,39}$/.test(value),
  fromText: (text) => text.toLowerCase(),
};

export const modelName: OptionType<string> = {
  expected: "a model's name or path",
  argument: "model",
  accepts: (value): value is string => typeof value === "string" && value !== "",
  fromText: (text) => text,
};
