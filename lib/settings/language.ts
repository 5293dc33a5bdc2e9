import { onOff } from "./parsers";
import type { SettingGroup } from "./setting";

export const LANGUAGE_SETTINGS = {
  detectLanguage: {
    env: "UNDERTONE_DETECT_LANGUAGE",
    description: "Have clean fill in the language of a live post that states none",
    parse: onOff,
  },
} satisfies SettingGroup;
