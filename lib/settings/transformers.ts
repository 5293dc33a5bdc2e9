import { text, url, wholeNumber } from "./parsers";
import type { SettingGroup } from "./setting";

export const HUB_SETTINGS = {
  hubEndpoint: {
    env: "HF_ENDPOINT",
    description: "The Hugging Face hub, or a mirror of it",
    fallback: "https://huggingface.co",
    parse: url("https", "http"),
  },
  hubToken: { env: "HF_TOKEN", description: "A token for private or gated models", secret: true, parse: text },
  hubOffline: {
    env: "HF_HUB_OFFLINE",
    description: "1 uses only the models that are already in the cache",
    fallback: "0",
    // As Python's huggingface_hub reads it.
    parse: (value: string) => /^(1|on|yes|true)$/i.test(value),
  },
} satisfies SettingGroup;

export const INFERENCE_SETTINGS = {
  inferenceThreads: {
    env: "UNDERTONE_INFERENCE_THREADS",
    description: "Threads that run a transformer; by default one for each core, up to 4",
    parse: wholeNumber(1, 256),
  },
} satisfies SettingGroup;
