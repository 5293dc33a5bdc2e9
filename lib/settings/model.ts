import { text } from "./parsers";
import type { SettingGroup } from "./setting";

export const MODEL_SETTINGS = {
  defaultModel: {
    env: "UNDERTONE_MODEL",
    description: "The model of every command that is given no --model, such as compact",
    parse: text,
  },
} satisfies SettingGroup;
