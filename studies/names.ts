/** In the order that `all` runs them. */
export const STUDY_NAMES = [
  "minhash",
  "nodarakis",
  "hashing-1000",
  "peru",
  "three-class",
  "two-sources",
  "data",
  "scaling",
] as const;

export type StudyName = (typeof STUDY_NAMES)[number];
