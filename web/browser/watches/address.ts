// All that the reader has chosen stands in the address's fragment, so that it can be linked to, and gone back from.

export interface Choices {
  /** The watch that is shown. */
  watch?: string;
  from?: string;
  to?: string;
  last?: string;
  window?: string;
  zone?: string;
  /** `net`, `voice`, or `share:` and a label. */
  measure?: string;
  /** The label whose topics are shown, or `any`. */
  about?: string;
  /** The watches that are left out of the comparison. */
  without?: string[];
}

export const NO_PERIOD: Choices = { from: undefined, to: undefined, last: undefined };

export function readChoices(): Choices {
  const parameters = new URLSearchParams(location.hash.slice(1));
  return { ...Object.fromEntries([...parameters].filter(([, value]) => value)), without: parameters.getAll("without") };
}

export function linkTo(changes: Choices): string {
  return `#${asParameters({ ...readChoices(), ...changes })}`.replaceAll("%3A", ":");
}

export function choose(changes: Choices): void {
  location.hash = linkTo(changes);
}

export function asParameters(values: object): string {
  const entries = Object.entries(values) as [string, string | string[] | undefined][];
  return String(
    new URLSearchParams(entries.flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]))),
  );
}
