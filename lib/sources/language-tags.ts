/** Codes that ISO 639 has withdrawn, but that X and older Android and Java programs still write. */
const WITHDRAWN = new Map([
  ["in", "id"],
  ["iw", "he"],
  ["ji", "yi"],
]);

export function currentLanguageTag(tag: string): string {
  const current = (tag.length === 2 || tag[2] === "-") && WITHDRAWN.get(tag.slice(0, 2).toLowerCase());
  return current ? current + tag.slice(2) : tag;
}
