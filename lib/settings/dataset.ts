import { onOff, text, url } from "./parsers";
import type { SettingGroup } from "./setting";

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
    description: "Where Sentiment140's published archive is downloaded from",
    fallback: "https://cs.stanford.edu/people/alecmgo/trainingandtestdata.zip",
    parse: url("https", "http"),
  },
} satisfies SettingGroup;
