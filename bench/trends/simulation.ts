// Seeded timelines of posts, for the benchmark and for the tests.
import { seededRandom } from "../../lib/arrays/random";
import type { Features } from "../../lib/features/features";
import type { Alert } from "../../lib/trends/alert";
import { Detector } from "../../lib/trends/detector";
import { Matcher } from "../../lib/trends/matcher";
import type { Observation } from "../../lib/trends/observation";
import { ALL, type Watch } from "../../lib/trends/watch";
import { DAY, MINUTE } from "../../lib/trends/windows";

export const START = Date.UTC(2020, 0, 6);
const MINUTES_A_DAY = DAY / MINUTE;

export interface PoolPost {
  text: string;
  label: string;
  features: Features;
  watches: readonly string[];
}

export interface Scenario {
  minutes: number;
  /** Posts a minute, on average. */
  rate(minute: number): number;
  pick(minute: number, random: () => number): PoolPost;
  model?(minute: number): string;
}

export function poolOf(posts: Omit<PoolPost, "watches">[], watches: Watch[] = []): PoolPost[] {
  const matcher = new Matcher(watches);
  return posts.map((post) => ({
    ...post,
    watches: matcher.match({ text: post.text, lang: null, source: "file" }, post.features),
  }));
}

export function anyOf<Item>(items: Item[], random: () => number): Item {
  return items[Math.floor(random() * items.length)];
}

/** A sine wave around `mean`, whose peak is nine times its trough. */
export function dayAndNight(mean: number, phase = 0): Scenario["rate"] {
  return (minute) => mean * (1 + 0.8 * Math.sin(2 * Math.PI * (minute / MINUTES_A_DAY + phase)));
}

/** Picks negative posts with the chance that `share` gives, and otherwise any of the others. */
export function withNegativeShare(pool: PoolPost[], share: (minute: number) => number): Scenario["pick"] {
  const negative = pool.filter(({ label }) => label === "negative");
  const others = pool.filter(({ label }) => label !== "negative");
  return (minute, random) => anyOf(random() < share(minute) ? negative : others, random);
}

/** The scenario's posts, oldest first, as a Poisson process from `START` on. */
export function* postsOf(scenario: Scenario, seed: number): Generator<Observation> {
  const random = seededRandom(seed);
  let count = 0;
  for (let minute = 0; minute < scenario.minutes; minute++) {
    const rate = scenario.rate(minute);
    const model = scenario.model?.(minute) ?? "model";
    for (let at = -Math.log(1 - random()) / rate; at < 1; at -= Math.log(1 - random()) / rate) {
      const { text, label, features, watches } = scenario.pick(minute, random);
      const time = START + Math.floor((minute + at) * MINUTE);
      yield { id: String(count++), text, author: null, label, time, model, features, watches };
    }
  }
}

export function alertsOf(posts: Iterable<Observation>, watches: Watch[] = []): Alert[] {
  const alerts: Alert[] = [];
  const detector = new Detector([ALL, ...watches], { onAlert: (alert) => alerts.push(alert) });
  for (const post of posts) detector.add(post);
  detector.flush();
  return alerts;
}

/**
 * The negative share goes from 30% to 50% after two hours at 60 posts a minute, and stays there for half an hour.
 * Gives the minutes from the change to the end of each window that raised a `shift`.
 */
export function plantedShift(pool: PoolPost[]): (seed: number) => number[] {
  const change = 120;
  const pick = withNegativeShare(pool, (minute) => (minute < change ? 0.3 : 0.5));
  return (seed) =>
    alertsOf(postsOf({ minutes: change + 30, rate: () => 60, pick }, seed))
      .filter(({ kind }) => kind === "shift")
      .map(({ until }) => (until - START) / MINUTE - change);
}

/**
 * At 500 posts a day, by day and night, the negative share is 57% for a week. It then climbs by `size` over some days, and
 * stays there for a week. Gives the days from the start of the climb to each `shift`.
 */
export function plantedTurn(pool: PoolPost[], size: number, days: number): (seed: number) => number[] {
  const climbed = (minute: number): number => Math.min(Math.max((minute / MINUTES_A_DAY - 7) / days, 0), 1);
  const pick = withNegativeShare(pool, (minute) => 0.57 + size * climbed(minute));
  const scenario = { minutes: (14 + days) * MINUTES_A_DAY, rate: dayAndNight(500 / MINUTES_A_DAY), pick };
  return (seed) =>
    alertsOf(postsOf(scenario, seed))
      .filter(({ kind }) => kind === "shift")
      .map(({ until }) => (until - START) / DAY - 7);
}
