import { attributeNames } from "../post";
import { list } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

export function fieldsToKeep(value: string): string[] {
  return attributeNames(list(value));
}

export const ATTRIBUTE_SETTINGS = {
  keepFields: {
    env: "UNDERTONE_KEEP_FIELDS",
    description: "Fields that travel to the prediction as attributes, such as region,customer.tier",
    parse: fieldsToKeep,
  },
} satisfies SettingGroup;

export type AttributeSettings = Partial<Resolved<typeof ATTRIBUTE_SETTINGS>>;
