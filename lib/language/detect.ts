import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { importModule } from "../import-module";
import type { Post } from "../post";
import { normalise } from "../text/normalise";

/** A text's language as an ISO 639-1 code, or null where it would be a guess. */
export type DetectLanguage = (text: string) => string | null;

interface Eld {
  detect(text: string): { language: string; isReliable(thresholdRatio?: number): boolean };
}

const CHARACTERS_READ = 1000;
/** Links, mentions and the retweet mark are the same in every language. */
const NOT_LANGUAGE = /\b(?:https?:\/\/|www\.)\S+|\bhttp\b|@[\w.@]+|\bRT\b/g;
/** As in #MasterChefBrasil. */
const JOINED_WORDS = /(?<=\p{Ll})(?=\p{Lu})/gu;
const NOT_LETTERS = /[^\p{L}\p{M}]+/gu;
/** Of letters, in UTF-8: eight Latin ones, four Arabic or three Chinese. */
const MIN_BYTES = 8;
/** How high a text must score, against the usual score of a text in its language. Chosen on UMSAB's training tweets. */
const RELIABILITY = 0.5;

let loaded: Promise<DetectLanguage> | undefined;

/** Loads the detector's tables, once. */
export function languageDetector(): Promise<DetectLanguage> {
  return (loaded ??= importModule<{ eld: Eld }>(eldPath()).then(({ eld }) => detectorOf(eld)));
}

/** The language that a post states, or else the one that its text is in. `und` is the tag for "undetermined". */
export function languageOf(post: Pick<Post, "text" | "lang">, detect: DetectLanguage): string | null {
  const { lang } = post;
  return lang && lang !== "und" ? lang : (detect(post.text) ?? lang);
}

function detectorOf(eld: Eld): DetectLanguage {
  return (text) => {
    const words = normalise(text.slice(0, CHARACTERS_READ)).replace(NOT_LANGUAGE, " ").replace(JOINED_WORDS, " ");
    if (Buffer.byteLength(words.replace(NOT_LETTERS, "")) < MIN_BYTES) return null;
    const result = eld.detect(words);
    return result.isReliable(RELIABILITY) ? result.language : null;
  };
}

/** The package offers its entry points only to `import`, so `require.resolve` cannot find them. */
function eldPath(): string {
  const folder = require.resolve
    .paths("eld")
    ?.map((parent) => join(parent, "eld"))
    .find((path) => existsSync(path));
  if (folder === undefined) throw new Error("the package eld is not installed");
  const manifest = readFileSync(join(folder, "package.json"), "utf8");
  return join(
    folder,
    (JSON.parse(manifest) as { exports: Record<string, { import: string }> }).exports["./medium"].import,
  );
}
