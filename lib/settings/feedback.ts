import { duration } from "./cluster";
import { oneOf } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

export const PROMOTION_SETTINGS = {
  promote: {
    env: "UNDERTONE_PROMOTE",
    description: "manual, or auto for the builder to activate a candidate that has proved better on the reviews",
    fallback: "manual",
    parse: oneOf(["manual", "auto"]),
  },
  promotionGap: {
    env: "UNDERTONE_PROMOTION_GAP",
    description: "The least time between automatic promotions, each of which restarts the baselines of shift alerts",
    fallback: "6h",
    parse: duration,
  },
} satisfies SettingGroup;

export type PromotionSettings = Resolved<typeof PROMOTION_SETTINGS>;
