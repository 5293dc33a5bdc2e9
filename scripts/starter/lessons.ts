import { NEGATIVE, NEUTRAL, POSITIVE } from "../../lib/post";
import { hashToken } from "../../lib/text/hash";
import { EMOTICON_VALENCES } from "../../lib/text/lexicon/faces";
import { getEmojiValences, wordValences } from "../../lib/text/lexicon/lexicon";

// Short made-up posts that teach what SemEval's tweets hold too little of: negation, emoji and everyday statements.
// A language model wrote the phrases, and a post's label follows from how it was put together.

export interface Example {
  text: string;
  label: string;
}

export function split(list: string): string[] {
  return list.split(/,\s+/);
}

const SUBJECTS =
  split(`it, this, that, the film, the food, my phone, the service, this place, the show, today, the trip,
  our room, the new version, my order, the match, work, the weather, this song, the class, the ending`);
const VERBS = split("is, was, is, was, looks, seems, feels");
const NEGATED_VERBS = split(`is not, isn't, was not, wasn't, isnt, is never, doesn't look, does not seem, ain't,
  is not very, wasn't that, is not so, is really not, isn't exactly, wasn't too`);
const PRAISE =
  split(`good, great, nice, fun, funny, amazing, perfect, helpful, useful, pleasant, impressive, interesting,
  cool, enjoyable, tasty, comfortable, fair, reliable, exciting, beautiful, ideal, the best, worth it, ok, okay, fine,
  acceptable, friendly`);
const BLAME = split(
  "bad, terrible, awful, boring, horrible, disappointing, a problem, a waste, the worst, annoying, ugly",
);
const GLAD = split("happy, pleased, impressed, satisfied, excited, glad, a fan, proud, feeling good, enjoying it");
const SAD = split("disappointed, unhappy, worried, sad, upset, angry, complaining");
const LIKINGS = split("like, love, enjoy, recommend, trust, appreciate");
const DISLIKINGS = split("hate, regret, dislike");
const PLAIN =
  split(`on Tuesday, at noon, in the north, open until five, listed online, two hours long, next to the station,
  available in blue, the second one, on channel four, due in April, from last year, upstairs, on the schedule`);
const ERRANDS = split(`going to the shop, on my way home, I have a meeting at two, we leave in the morning, just got in,
  making dinner, I am at the station, I will call you later, my bus is at nine, reading the news, what time is it,
  I need to buy milk, back at my desk, we are watching it now, I took the train, this is my street, it is a table,
  here is the list, did you see this, new post, me right now, look at this, that moment, so this happened, well then`);
const THINGS = split(`door, box, pen, window, road, map, photo, form, key, cup, bridge, tree, letter, sign, shelf, van,
  notebook, bottle, field, building`);
const OPENINGS = split(`this is a, that is a, it is a, it's a, there is a, here is the, I have a, I saw a, we bought a,
  she has a, he moved the, they are by the, I went to the, this was the, where is the, I am near the`);
const PLAIN_EMOJI = split("📍, 📅, 📌, 👉, 👇, 🔗, 🚌, 🕒, 📷, 📺, 📰, 🏠, 📱, 🛒, 🌍, 📊, 🤔, 👀");
const AFTER_NEGATION = ["", "", "", " at all"];

/** Picks by a running count, so that the lessons are the same in every build. */
export function picker(): (choices: string[]) => string {
  let draws = 0;
  return (choices) => choices[(hashToken(String(draws++)) >>> 0) % choices.length];
}

export function lessons(): Example[] {
  const pick = picker();
  const examples: Example[] = [];
  function teach(label: string, times: number, write: () => string): void {
    for (let time = 0; time < times; time++) examples.push({ label, text: write() + pick(["", "", "", "."]) });
  }
  const statement = (): string => pick([pick(ERRANDS), `${pick(SUBJECTS)} ${pick(["is", "was"])} ${pick(PLAIN)}`]);

  for (const [label, opposite, qualities, moods, verbs] of [
    [POSITIVE, NEGATIVE, PRAISE, GLAD, LIKINGS],
    [NEGATIVE, POSITIVE, BLAME, SAD, DISLIKINGS],
  ] as const) {
    teach(label, 400, () => `${pick(SUBJECTS)} ${pick(VERBS)} ${pick(qualities)}`);
    teach(opposite, 400, () => `${pick(SUBJECTS)} ${pick(NEGATED_VERBS)} ${pick(qualities)}${pick(AFTER_NEGATION)}`);
    teach(label, 150, () => `${pick(["", "so ", "very ", "really "])}${pick([...qualities, ...moods])}`);
    teach(
      opposite,
      150,
      () => `not ${pick(["", "", "so ", "too "])}${pick([...qualities, ...moods])}${pick(AFTER_NEGATION)}`,
    );
    teach(label, 120, () => `${pick(["I am", "I'm", "we are"])} ${pick(moods)}`);
    teach(opposite, 120, () => `${pick(["I am not", "I'm not", "we aren't"])} ${pick(moods)}${pick(AFTER_NEGATION)}`);
    teach(label, 120, () => `I ${pick(verbs)} ${pick(SUBJECTS)}`);
    teach(
      opposite,
      120,
      () => `I ${pick(["don't", "do not", "didn't", "dont", "can't"])} ${pick(verbs)} ${pick(SUBJECTS)}`,
    );
  }
  teach(NEUTRAL, 700, statement);
  teach(NEUTRAL, 400, () => `${pick(OPENINGS)} ${pick(THINGS)}`);
  teach(NEUTRAL, 150, () => `${statement()} ${pick(PLAIN_EMOJI)}`);
  teach(NEUTRAL, 200, () => `${pick(SUBJECTS)} ${pick(["is not", "isn't", "wasn't"])} ${pick(PLAIN)}`);

  for (const [face, valence] of [...getEmojiValences(), ...EMOTICON_VALENCES]) {
    if (Math.abs(valence) < 2) continue;
    const label = valence > 0 ? POSITIVE : NEGATIVE;
    teach(label, 1, () => face);
    teach(label, 4, () => `${statement()} ${face}`);
  }
  for (const [word, valence] of wordValences()) {
    if (Math.abs(valence) >= 3)
      teach(valence > 0 ? POSITIVE : NEGATIVE, 1, () => `${pick(["", `${pick(ERRANDS)}, `])}${word}`);
  }
  return examples;
}
