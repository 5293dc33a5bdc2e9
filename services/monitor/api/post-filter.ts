import { Type, type Static } from "@sinclair/typebox";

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
  return ({ label, text }) =>
    (labels.size === 0 || labels.has(label)) && (match === "" || text.toLowerCase().includes(match));
}
