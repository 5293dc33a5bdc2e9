// Text from a user's file or from a feed must neither steer a terminal nor fill it.

/** Controls, line separators, and the marks that turn the direction of writing. */
const STEERING = /[\p{Cc}\u2028-\u202e\u2066-\u2069]+/gu;
const LONGEST_LABEL = 24;
const LONGEST_QUOTE = 40;

/** On one line. */
export function printable(text: string): string {
  return text.replace(STEERING, " ");
}

/** Shows where something was taken out, because that may be all that tells two labels apart. */
export function printableLabel(label: string): string {
  const characters = [...label.replace(STEERING, (run) => "\ufffd".repeat(run.length))];
  return characters.length > LONGEST_LABEL
    ? `${characters.slice(0, LONGEST_LABEL - 1).join("")}…`
    : characters.join("");
}

/** A value as a message may show it. */
export function quoted(value: string): string {
  return `"${printable(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value)}"`;
}
