import { Type, type Static } from "@sinclair/typebox";
import { unescapeText } from "../../../lib/text/normalise";

export type PostFilter = (post: { label: string; text: string }) => boolean;

export const FilterQuery = Type.Object(
  {
    label: Type.Optional(Type.Array(Type.String(), { description: "Only these labels." })),
    match: Type.Optional(
      Type.String({ maxLength: 200, description: "Only texts that contain this, in any letter case." }),
    ),
  },
  { additionalProperties: false },
);

export function postFilter(query: Static<typeof FilterQuery>): PostFilter {
  const labels = new Set(query.label);
  const match = (query.match ?? "").toLowerCase();
  // A text may hold `&amp;`, which a person reads, and types, as &.
  const contains = (text: string): boolean => text.toLowerCase().includes(match);
  return ({ label, text }) =>
    (labels.size === 0 || labels.has(label)) && (match === "" || contains(text) || contains(unescapeText(text)));
}
