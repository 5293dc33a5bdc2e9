import { Type, type TLiteral, type TNull, type TSchema, type TString, type TUnion } from "@sinclair/typebox";
import { MAX_NAME_LENGTH, MAX_WORD_LENGTH, MAX_WORDS } from "../../../lib/trends/watch";
import { GUARD_REFUSALS, refusal } from "../../../web/server/openapi";

export function oneOf<Value extends string>(values: Value[], options: object = {}): TUnion<TLiteral<Value>[]> {
  return Type.Union(
    values.map((value) => Type.Literal(value)),
    options,
  );
}

export function nullable<Schema extends TSchema>(schema: Schema, description: string): TUnion<[Schema, TNull]> {
  return Type.Union([schema, Type.Null()], { description });
}

export function time(description: string): TString {
  return Type.String({ format: "date-time", description });
}

export const Name = Type.Object({ name: Type.String() });
export const REFUSALS = {
  ...GUARD_REFUSALS,
  503: refusal("Kafka does not answer, or the pipeline lacks the topics: run `undertone setup`."),
};
export const NO_SUCH_WATCH = refusal("There is no such watch.");
export const BAD_PARAMETER = refusal("A parameter is unknown or wrong.");

export const Counts = Type.Record(Type.String(), Type.Integer(), { description: "Posts by the model's label." });
export const Estimate = Type.Object(
  { estimate: Type.Number(), low: Type.Number(), high: Type.Number() },
  { description: "A figure and its 95% interval." },
);
export const Shares = Type.Record(Type.String(), Estimate, { description: "By label, from 0 to 1. See `basis`." });
export const Basis = oneOf(["model", "reviews", "labels"], {
  description:
    "With `reviews`, shares are corrected, and their intervals allow for the model's errors. With `model`, they are " +
    "its own reading, which may be far off, and their intervals allow only for chance.",
});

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

const query = nullable(Type.String(), 'Instead of words: AND, OR, NOT, brackets, "quoted phrases" and prefix*.');
const webhook = nullable(Type.String(), "The name of one of the operator's webhooks, for this watch's alerts.");
const condition = {
  words: Type.Optional(words),
  exclude: Type.Optional(exclude),
  query: Type.Optional(query),
  lang: Type.Optional(lang),
  source: Type.Optional(source),
};

/** A webhook is only named, so a caller cannot give an address for alerts: only the operator's settings can. */
export const WatchRequest = Type.Object(
  {
    name,
    ...condition,
    webhook: Type.Optional(webhook),
    since: Type.Optional(
      Type.String({ description: "Also count the retained predictions since then: 7d, 2025-03-14 or all." }),
    ),
    replace: Type.Optional(Type.Boolean({ default: true, description: "With false, a taken name is refused." })),
  },
  { $id: "WatchRequest", additionalProperties: false, examples: [{ name: "rail", words: ["train", "#delay"] }] },
);

export const WatchBody = Type.Object(
  {
    ...{ name, words, exclude, query, lang, source, webhook },
    asQuery: Type.String({ description: "Its query, or its words and exclusions written as one." }),
    description: Type.String({ description: "How it is understood, as a sentence." }),
    countingBack: nullable(Type.Number(), "While it is being counted back, the share that is done."),
    earlierWordsUntil: nullable(Type.String({ format: "date-time" }), "Counts before this were made with other words."),
    totals: Counts,
    shares: Shares,
    basis: Basis,
    reviews: Type.Integer({ description: "How many reviews, of all watches, correct the shares." }),
  },
  { $id: "Watch" },
);

export const PreviewRequest = Type.Object(condition, {
  additionalProperties: false,
  examples: [{ query: "tea -iced" }],
});

export const PreviewBody = Type.Object(
  {
    description: nullable(Type.String(), "How it is understood, as a sentence."),
    fault: nullable(
      Type.Object({
        reason: Type.String(),
        position: nullable(Type.Integer(), "Where in the query, in UTF-16 code units from 0."),
        length: nullable(Type.Integer(), "Of the part at fault."),
      }),
      "Why it could not be saved.",
    ),
    read: Type.Integer({ description: "How many of the latest posts it was tried on." }),
    matched: Type.Integer(),
    posts: Type.Array(Type.Object({ text: Type.String(), label: Type.String() }), { description: "The newest first." }),
  },
  { description: "Nothing is saved." },
);

export const WindowBody = Type.Object(
  { watch: Type.String(), start: time("By the posts' own time."), counts: Counts },
  { $id: "Window" },
);

export const AlertBody = Type.Object(
  {
    id: Type.String(),
    kind: oneOf(["shift", "surge", "rising"]),
    watch: Type.String(),
    watchId: nullable(Type.String(), "Tells its watch from an earlier one of the same name."),
    webhook: nullable(Type.String(), "The name of the webhook that its watch chose."),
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
