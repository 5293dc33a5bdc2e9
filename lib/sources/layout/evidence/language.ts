import { NAME_ALONE, usualPoints, type Candidate } from "./candidate";

export function asLanguage(candidate: Candidate): number {
  const { column, name } = candidate;
  const usual = usualPoints(candidate, "lang", 5);
  if (usual) return column.values.length > 0 ? usual - candidate.distance / 4 : NAME_ALONE;
  const isOwn = name.has("lang") && !name.has("person", "other", "item");
  return isOwn && column.mostly((value) => /^[a-z]{2,3}(-\w+)*$/i.test(value)) ? 2 : 0;
}
