import { Type, type TLiteral, type TString, type TUnion } from "@sinclair/typebox";
import { MAX_NAME_LENGTH, MAX_WORD_LENGTH, MAX_WORDS } from "../../../lib/trends/watch";

export function oneOf<Value extends string>(values: Value[], options: object = {}): TUnion<TLiteral<Value>[]> {
  return Type.Union(
    values.map((value) => Type.Literal(value)),
    options,
  );
}

function time(description: string): TString {
  return Type.String({ format: "date-time", description });
}

const Counts = Type.Record(Type.String(), Type.Integer(), { description: "Posts by label." });

// `toWatch` checks the limits, for the command line too.
const name = Type.String({ description: `Up to ${MAX_NAME_LENGTH} letters, digits, dots, hyphens or underscores.` });
const words = Type.Array(Type.String(), {
  description:
    `Words, phrases, hashtags or @handles of up to ${MAX_WORD_LENGTH} characters, any of which a post must have. ` +
    `With the exclusions, at most ${MAX_WORDS}.`,
});
const exclude = Type.Array(Type.String(), { description: "A post that has any of these is left out." });
const lang = Type.Union([Type.String(), Type.Null()], { description: "Only this language: en also takes en-GB." });
const source = Type.Union([Type.String(), Type.Null()], { description: "Only this source, such as bluesky." });

/** It takes no other field, so a caller cannot say where alerts are sent: only the operator's settings can. */
export const WatchRequest = Type.Object(
  { name, words, exclude: Type.Optional(exclude), lang: Type.Optional(lang), source: Type.Optional(source) },
  { $id: "WatchRequest", additionalProperties: false, examples: [{ name: "rail", words: ["train", "#delay"] }] },
);

export const WatchBody = Type.Object({ name, words, exclude, lang, source, totals: Counts }, { $id: "Watch" });

export const WindowBody = Type.Object(
  { watch: Type.String(), start: time("By the posts' own time."), counts: Counts },
  { $id: "Window" },
);

export const AlertBody = Type.Object(
  {
    id: Type.String(),
    kind: oneOf(["shift", "surge", "rising"]),
    watch: Type.String(),
    start: time("Of the window that raised it."),
    since: time("The start of the period that it describes."),
    until: time("The end of that period."),
    summary: Type.String({ description: "The alert in a sentence or two." }),
    label: Type.Union([Type.String(), Type.Null()], { description: "For a shift, the label whose share moved." }),
    usual: Type.Number({ description: "For a surge, posts a minute. Otherwise a share of posts, from 0 to 1." }),
    now: Type.Number({ description: "In the same unit." }),
    posts: Type.Integer({ description: "In the period. For a rising term, those that have it." }),
    copies: Type.Integer({ description: "How many of those are near-copies of the most repeated text." }),
    terms: Type.Array(Type.String(), { description: "What drives it, strongest first." }),
    examples: Type.Array(
      Type.Object({
        id: Type.String(),
        text: Type.String(),
        label: Type.String(),
        copies: Type.Integer({ description: "How many posts it stands for, itself included." }),
      }),
    ),
  },
  { $id: "Alert" },
);
