import { Type } from "@sinclair/typebox";
import { MIN_POSTS } from "../../../lib/trends/analysis/compare";
import { MEASURES } from "../../../lib/trends/analysis/measures";
import { Basis, Counts, Estimate, nullable, oneOf, Shares, time } from "./schemas";

const text = (description: string): ReturnType<typeof Type.String> => Type.String({ description, maxLength: 100 });

export const PERIOD = {
  from: Type.Optional(text("The period's first day, such as 2020-04-03, or a time in ISO 8601.")),
  to: Type.Optional(text("Its last day, or the time at which it ends.")),
  last: Type.Optional(
    text(
      "Instead of those, a length such as 7d that ends with the newest post, or `stretch` for all since the last long silence.",
    ),
  ),
  timeZone: Type.Optional(text("Days and times are by this place's clocks, such as Europe/Paris. By default UTC.")),
  label: Type.Optional(text("By default `negative`, or for topics any label.")),
};

export const MEASURE = {
  ...PERIOD,
  watch: Type.Optional(
    Type.Array(Type.String(), { description: "Repeat it for each watch to compare. By default all but `all`." }),
  ),
  measure: Type.Optional(
    oneOf([...MEASURES], {
      default: "share",
      description:
        "The label's share, net sentiment (positive less negative), or share of the compared watches' posts.",
    }),
  ),
};

export const window = Type.Optional(text("Such as 15m, 1h or 1d."));

const dates = { start: time("The first moment."), end: time("The moment after the last.") };
const Dates = Type.Object(dates);
const change = {
  before: nullable(Dates, "The period before. For the whole history, its earlier half."),
  after: nullable(Dates, "The period. For the whole history, its later half."),
};
const figures = {
  posts: Type.Integer(),
  counts: Counts,
  shares: Shares,
  value: nullable(Estimate, "The measure that was asked for."),
};
const Day = nullable(
  Type.Object({ ...dates, posts: Type.Integer(), estimate: Type.Number() }),
  `Among the days with at least ${MIN_POSTS} posts.`,
);

export const ComparisonBody = Type.Object(
  {
    timeZone: Type.String(),
    extent: nullable(Dates, "Of all posts."),
    period: nullable(Dates, "The part of the period that lies within the extent."),
    ...change,
    basis: Basis,
    reviews: Type.Integer({ description: "How many reviews correct the shares." }),
    labels: Type.Array(Type.String()),
    measure: oneOf([...MEASURES]),
    label: Type.String(),
    watches: Type.Array(
      Type.Object({
        watch: Type.String(),
        rank: nullable(Type.Integer(), "1 for the highest value, or for the lowest negative share."),
        ...figures,
        reviews: Type.Integer({ description: "Those of this watch's posts in the period." }),
        change: nullable(Estimate, "The value in `after`, less that in `before`."),
        bestDay: Day,
        worstDay: Day,
      }),
    ),
  },
  { description: "Every watch's figures in the period." },
);

export const TimelineBody = Type.Object(
  {
    window: Type.String({
      description: "It is longer than was asked where shorter windows are not kept, or too many.",
    }),
    stretches: Type.Array(Dates, { description: "The times that have posts, parted at very long silences." }),
    series: Type.Array(
      Type.Object({ watch: Type.String(), points: Type.Array(Type.Object({ ...dates, ...figures })) }),
    ),
  },
  { description: "A point for each watch and window that has posts." },
);

const Topic = Type.Object({
  term: Type.String(),
  texts: Type.Integer({ description: "How many of the texts have it." }),
  share: Type.Number(),
  otherShare: nullable(Type.Number(), "Among the other posts. For a term that has grown, in `before`."),
  examples: Type.Array(Type.Object({ text: Type.String(), label: Type.String(), copies: Type.Integer() })),
});

export const TopicsBody = Type.Object(
  {
    watch: Type.String(),
    label: nullable(Type.String(), "Null for any."),
    posts: Type.Integer({ description: "All such posts in the period." }),
    sampled: Type.Integer({ description: "Those in the sample, on which the rest of the answer rests." }),
    texts: Type.Integer({ description: "The same, with near-copies counted once." }),
    topics: Type.Array(Topic),
    grown: Type.Array(Topic),
    ...change,
  },
  { description: "The words and phrases that set those posts apart." },
);

export const StatusBody = Type.Object(
  {
    isConnected: Type.Boolean({ description: "False while Kafka does not answer, and so all figures stand still." }),
    notices: Type.Array(Type.String(), { description: "What a reader of the figures should know." }),
    promotions: Type.Array(Type.Object({ model: Type.String(), at: time("When it replaced another model.") })),
    webhooks: Type.Array(Type.String(), { description: "The names that are known here." }),
  },
  { description: "What bears on every watch." },
);
