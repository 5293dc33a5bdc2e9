import { readFileSync } from "node:fs";
import { featuresOf } from "../../../lib/features/featurize";
import { inputOf } from "../../../lib/models/input";
import { loadModel } from "../../../lib/models/load";
import { packagePath } from "../../../lib/package-path";
import { lessons } from "../../../scripts/starter/lessons";
import { runCli } from "../../support/cli";
import { describeWith, findData } from "../../support/needs";

const bytes = readFileSync(packagePath("assets/starter.model"));
const starter = loadModel(bytes);
const labelOf = (text: string) => starter.classify(inputOf({ text })).label;

const UNSEEN = {
  positive: [
    "not bad at all 😂",
    "honestly the hotel wasn't bad",
    "the lecture was not boring for once",
    "can't complain, lovely staff",
    "I don't regret buying this bike",
    "this bakery never disappoints",
    "can't wait for Saturday",
    "my niece drew me a picture 🥹",
    "you guys 🫶🏾",
    "the new track 🔥🔥🔥",
    "exam results are in 🥳",
    "her outfit 🤩",
  ],
  negative: [
    "the soup is not good",
    "I'm not happy with the repair",
    "that joke wasn't funny",
    "I don't like this keyboard",
    "wouldn't recommend the tour",
    "nothing good ever happens here",
    "the printer doesn't work",
    "Monday again 😩",
    "my landlord 🤡",
    "airport sandwiches 🤮",
    "forgot my keys 🤦🏽‍♀️",
    "saw the bill 🤬",
  ],
  neutral: [
    "The meeting is at 3pm in room 4",
    "The parcel arrives on Thursday",
    "I am walking to the library",
    "Water boils at 100 degrees",
    "The shop is not open on Sundays",
    "Which platform does the train leave from?",
    "The committee published its report today",
    "This is a chair.",
    "Agenda attached 📎",
  ],
};

describe("the starter model", () => {
  test("has three classes, in at most 5 MB", () => {
    expect(starter.labels).toEqual(["negative", "neutral", "positive"]);
    expect(bytes.length).toBeLessThanOrEqual(5_000_000);
  });

  test("holds no text beyond its header", () => {
    expect(bytes.toString("latin1")).not.toMatch(/[a-z]{3,} [a-z]{3,} [a-z]{3,}/);
  });

  test.each(Object.entries(UNSEEN))("calls these posts %s", (label, texts) => {
    expect(texts.filter((text) => labelOf(text) !== label)).toEqual([]);
  });

  test("was taught none of those posts", () => {
    const taught = new Set(lessons().map(({ text }) => featuresOf(text).tokens));
    const texts = Object.values(UNSEEN).flat();
    expect(texts.filter((text) => taught.has(featuresOf(text).tokens))).toEqual([]);
  });

  test("reads the shortest negations", () => {
    expect(["good", "not good", "bad", "not bad"].map(labelOf)).toEqual([
      "positive",
      "negative",
      "negative",
      "positive",
    ]);
  });
});

const semeval = findData("semeval/test.tsv");

describeWith({ "semeval/test.tsv": semeval }, "the starter model on SemEval", () => {
  test("reaches the macro recall of the best peer", async () => {
    const { count, macroRecall } = JSON.parse((await runCli(["evaluate", semeval!, "--json"])).stdout);
    expect(count).toBe(12_284);
    expect(macroRecall).toBeGreaterThanOrEqual(0.63);
  });
});
