import { onOff, text } from "./parsers";
import type { SettingGroup } from "./setting";
import { urls } from "./url-list";

/** Stanford's archive, and the copy that Microsoft keeps for SynapseML's examples. */
export const SENTIMENT140_URLS = [
  "https://cs.stanford.edu/people/alecmgo/trainingandtestdata.zip",
  "https://mmlspark.blob.core.windows.net/publicwasb/twittersentimenttrainingandtestdata.zip",
];

export const DATASET_SETTINGS = {
  data: {
    env: "UNDERTONE_DATA",
    argument: "folder",
    description: "A folder that holds Sentiment140: split into train and test files, or as its published CSV or zip",
    parse: text,
  },
  offline: {
    env: "UNDERTONE_OFFLINE",
    description: "1 forbids downloads",
    fallback: "0",
    parse: onOff,
  },
  sentiment140Url: {
    env: "UNDERTONE_SENTIMENT140_URL",
    description: "Where Sentiment140's published archive is downloaded from: addresses to try, separated by commas",
    fallback: SENTIMENT140_URLS.join(", "),
    parse: urls("https", "http"),
  },
  sentiment140Sha256: {
    env: "UNDERTONE_SENTIMENT140_SHA256",
    description: "The SHA-256 that an archive from an address of your own must have",
    parse: sha256,
  },
} satisfies SettingGroup;

function sha256(value: string): string {
  if (/^[\da-f]{64}$/i.test(value)) return value;
  throw new Error("must be 64 hexadecimal digits");
}
