import { FEED_SETTINGS } from "../lib/sources/feeds";
import { ATTRIBUTE_SETTINGS } from "../lib/settings/attributes";
import { CLUSTER_SETTINGS, SECURITY_SETTINGS, SOURCE_SETTINGS, TOPIC_SETTINGS } from "../lib/settings/cluster";
import { DATASET_SETTINGS } from "../lib/settings/dataset";
import { EXPORT_SETTINGS } from "../lib/settings/export";
import { PROMOTION_SETTINGS } from "../lib/settings/feedback";
import { HOME_SETTINGS } from "../lib/settings/home";
import { LANGUAGE_SETTINGS } from "../lib/settings/language";
import { LOCAL_SETTINGS } from "../lib/settings/local";
import { MODEL_SETTINGS } from "../lib/settings/model";
import { MONITOR_SETTINGS } from "../lib/settings/monitor";
import {
  BROADCAST_SETTINGS,
  BUILDER_SETTINGS,
  CLASSIFY_SETTINGS,
  DELIVERY_SETTINGS,
  LOG_SETTINGS,
  METRICS_SETTINGS,
} from "../lib/settings/service";
import type { SettingGroup } from "../lib/settings/setting";
import { HUB_SETTINGS, INFERENCE_SETTINGS } from "../lib/settings/transformers";
import { WEBHOOK_SETTINGS } from "../lib/settings/webhooks";

/** Every group of settings, under its heading in docs/settings.md. */
export const SETTING_GROUPS: Record<string, SettingGroup> = {
  "The cluster": CLUSTER_SETTINGS,
  Security: SECURITY_SETTINGS,
  Topics: TOPIC_SETTINGS,
  "Posts in a topic of your own": { ...SOURCE_SETTINGS, ...ATTRIBUTE_SETTINGS },
  Delivery: DELIVERY_SETTINGS,
  Services: { ...LOG_SETTINGS, ...METRICS_SETTINGS, ...CLASSIFY_SETTINGS, ...BUILDER_SETTINGS, ...BROADCAST_SETTINGS },
  "Models and languages": { ...MODEL_SETTINGS, ...LANGUAGE_SETTINGS },
  Transformers: { ...HUB_SETTINGS, ...INFERENCE_SETTINGS },
  Alerts: WEBHOOK_SETTINGS,
  Export: EXPORT_SETTINGS,
  Feedback: PROMOTION_SETTINGS,
  Folders: HOME_SETTINGS,
  "The local broker": LOCAL_SETTINGS,
  "The demo's data": DATASET_SETTINGS,
  "Live feeds": FEED_SETTINGS,
  "The pages and their API": MONITOR_SETTINGS,
};
