/** Cuts a long string short. The result is a copy, because in V8 a slice would keep the whole original alive. */
export function clip(text: string, length: number): string {
  return text.length <= length ? text : detach(`${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…`);
}

export function detach(text: string): string {
  return Buffer.from(text).toString();
}
