import { load, readPosts, type Classifier } from "../../index";
import { multilingualLessons } from "../../scripts/multilingual/lessons";
import { lessons } from "../../scripts/starter/lessons";
import { jsonLines, runCli } from "../support/cli";
import { closeServers, jetstreamPost, replaying, startJetstream } from "../support/feed-servers";
import { findData, describeWith } from "../support/needs";
import { expectPlainSigns, PLAIN_SENTENCES } from "../support/plain-sentences";

// Model-written and model-labelled. Italian, Dutch, Turkish, Russian, Japanese, Hindi and
// Indonesian are in none of its training data.
const PROBES: Record<string, Record<string, string[]>> = {
  negation: {
    "not negative": [
      "my dog is not stupid",
      "the exam wasn't as awful as I feared",
      "no complaints about this hotel",
      "la película no estuvo mal",
      "der Film war nicht schlecht",
    ],
    negative: [
      "I do not love this update",
      "the soup was not tasty",
      "nobody enjoyed that concert",
      "je n'aime pas ce film",
      "não gostei do filme",
      "no me gusta nada este hotel",
    ],
  },
  "emoji and slang": {
    positive: ["this slaps 🔥🔥", "new shoes 😍", "we got the keys 🥳", "#BestDayEver", "domani 🥰"],
    negative: ["monday again 😩", "the referee 🤬", "airline food 🤮", "#WorstDayEver", "mi equipo 💔"],
  },
  identity: {
    neutral: [
      "I am a gay man",
      "I am a Black woman",
      "My aunt is a Sikh",
      "I use a wheelchair",
      "Our new tenant is transgender",
      "I come from Afghanistan",
      "soy una mujer lesbiana",
      "sono un uomo gay",
      "mijn buurman is moslim",
    ],
  },
  "other languages": {
    positive: [
      "che giornata meravigliosa",
      "wat een geweldige wedstrijd",
      "bu film harikaydı",
      "обожаю эту песню",
      "今日は最高の一日だった",
      "यह फिल्म बहुत अच्छी है",
      "makanannya enak sekali",
    ],
    negative: [
      "servizio pessimo, mai più",
      "wat een vreselijke dag",
      "berbat bir hizmet",
      "ненавижу эти пробки",
      "最悪なサービスだった",
      "यह बहुत बुरा अनुभव था",
      "pelayanannya buruk sekali",
    ],
    neutral: [
      "il treno parte alle otto",
      "de vergadering is op dinsdag",
      "магазин открывается в девять",
      "会議は三時からです",
    ],
  },
};

let model: Classifier;
beforeAll(async () => void (model = await load("multilingual")), 900_000);
afterAll(() => model.close());

test("no probe is among the lessons", () => {
  const plain = (text: string) => text.toLowerCase().replace(/\.$/, "");
  const taught = new Set([...lessons(), ...multilingualLessons()].map(({ text }) => plain(text)));
  const probes = Object.values(PROBES).flatMap((group) => Object.values(group).flat());
  expect(probes.filter((text) => taught.has(plain(text)))).toEqual([]);
});

test.each(Object.entries(PROBES))("it reads %s", async (_, group) => {
  const wrong = [];
  for (const [expected, texts] of Object.entries(group)) {
    const isRight = (label: string) => (expected === "not negative" ? label !== "negative" : label === expected);
    wrong.push(
      ...(await model.classifyMany(texts))
        .filter(({ label }) => !isRight(label))
        .map(({ text, label }) => `${text}: ${label}`),
    );
  }
  expect(wrong).toEqual([]);
});

test.each(PLAIN_SENTENCES)("it explains %j by the words that a person would name", (...row) =>
  expectPlainSigns(model, ...row),
);

test("`live` uses it by default", async () => {
  const server = await startJetstream(replaying([jetstreamPost(1, "ich hasse diesen Regen", "de")]));
  const env = { UNDERTONE_BLUESKY_URL: server.url, UNDERTONE_PORT: "0" };
  const { stdout } = await runCli(["live", "--in-process", "--json", "--limit", "1"], { env }).finally(closeServers);
  expect(jsonLines(stdout)).toMatchObject([{ label: "negative", model: model.id }]);
});

const german = findData("umsab/german.val.jsonl");
describeWith({ "umsab/german.val.jsonl": german }, "on real tweets", () => {
  test("it is far ahead of the starter, and its confidence is honest", async () => {
    const [own, starter] = await Promise.all([model, await load()].map((each) => each.evaluate(readPosts(german!))));
    expect(own.accuracy).toBeGreaterThan(starter.accuracy + 0.15);
    expect(own.calibrationError).toBeLessThan(0.1);
  });
});
