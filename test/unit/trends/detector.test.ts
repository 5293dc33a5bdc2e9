import {
  alertsOf,
  anyOf,
  dayAndNight,
  plantedShift,
  plantedTurn,
  poolOf,
  postsOf,
  START,
  withNegativeShare,
  type Scenario,
} from "../../../bench/trends/simulation";
import { featuresOf } from "../../../lib/features/featurize";
import type { Alert } from "../../../lib/trends/alert";
import { Detector } from "../../../lib/trends/detector";
import { ALL, toWatch } from "../../../lib/trends/watch";
import { DAY, MINUTE } from "../../../lib/trends/windows";
import { madeUpPool, madeUpText } from "./pool";

const ACME = toWatch({ name: "acme", words: ["acme"] });
const POOL = madeUpPool(30_000, [ACME]);
const ordinary: Scenario["pick"] = (_minute, random) => anyOf(POOL, random);
const postOf = (text: string, label = "negative") => poolOf([{ text, label, features: featuresOf(text) }], [ACME])[0];
const during = (from: number, to: number) => (minute: number) => minute >= from && minute < to;
const minuteOf = (time: number) => (time - START) / MINUTE;
const scenario = (changes: Partial<Scenario>) => ({ minutes: 160, rate: () => 40, pick: ordinary, ...changes });
const run = (changes: Partial<Scenario>, watches = [ACME]) => alertsOf(postsOf(scenario(changes), 1), watches);
const kindsOf = (alerts: Alert[]) => alerts.map(({ kind, watch }) => `${kind} ${watch}`);

describe("with nothing happening", () => {
  test.each([
    ["a steady", () => 2],
    ["a day-and-night", dayAndNight(2, 0.75)],
  ])("a week on %s timeline raises no alert", (_name, rate) => {
    expect(run({ minutes: 7 * 1440, rate })).toEqual([]);
  });

  test("office hours surge on the first morning at most", () => {
    const alerts = run({ minutes: 4 * 1440, rate: (minute) => (during(540, 1020)(minute % 1440) ? 10 : 1) }, []);
    expect(alerts.filter(({ start }) => start > START + DAY)).toEqual([]);
  });

  test("a gap is no event, though the posts come back faster", () => {
    expect(run({ minutes: 600, rate: (minute) => (minute < 100 ? 15 : minute < 540 ? 0 : 60) })).toEqual([]);
  });

  test("a new model is no event, though the same labels from the old one are", () => {
    const pick = withNegativeShare(POOL, (minute) => (minute < 120 ? 0.3 : 0.6));
    expect(run({ pick, model: (minute) => (minute < 120 ? "old" : "new") }, [])).toEqual([]);
    expect(kindsOf(run({ pick }, []))).toEqual(["shift all"]);
  });

  test("posts that were held up for minutes and then come together are no surge", () => {
    const posts = [...postsOf(scenario({}), 1)];
    const arrival = ({ id, time }: (typeof posts)[0]) =>
      Number(id) % 2 === 0 && during(120, 128)(minuteOf(time)) ? START + 128 * MINUTE : time;
    expect(alertsOf(posts.sort((one, other) => arrival(one) - arrival(other)))).toEqual([]);
  });
});

describe("shift", () => {
  test("30% to 50% at 60 posts a minute is found once, and within 5 minutes in 9 of 10 seeds", () => {
    const delays = Array.from({ length: 10 }, (_, seed) => seed + 1).map(plantedShift(POOL));
    expect(delays.map((found) => found.length)).toEqual(Array(10).fill(1));
    expect(delays.filter(([delay]) => delay > 0 && delay <= 5).length).toBeGreaterThanOrEqual(9);
  });

  test("each event is one alert, with none for its end or at the coarser scales", () => {
    const isBad = (minute: number) => during(300, 400)(minute) || during(900, 960)(minute);
    const pick = withNegativeShare(POOL, (minute) => (isBad(minute) ? 0.65 : 0.3));
    const alerts = run({ minutes: 1500, rate: () => 20, pick }, []);
    expect(alerts.map(({ start }) => Math.floor(minuteOf(start) / 20) * 20)).toEqual([300, 900]);
  });

  test("it says what is usual, what is now, and why", () => {
    const pick: Scenario["pick"] = (minute, random) =>
      minute >= 120 && random() < 0.4 ? postOf(`${madeUpText(random)} battery fire`) : anyOf(POOL, random);
    const [shift] = run({ minutes: 150, pick }, []).filter(({ kind }) => kind === "shift");
    expect(shift).toMatchObject({ label: "negative", usual: expect.closeTo(1 / 3, 1), copies: 0 });
    expect(shift.now).toBeGreaterThan(0.5);
    expect(shift.terms[0]).toBe("battery fire");
    expect(shift.examples.map(({ text }) => text.slice(-12))).toEqual(Array(4).fill("battery fire"));
  });

  test("a watch with 50 posts a day is served by the coarser scales", () => {
    const pick = withNegativeShare(POOL, (minute) => (minute < 20 * 1440 ? 0.25 : 0.7));
    const alerts = run({ minutes: 30 * 1440, rate: () => 50 / 1440, pick }, []);
    expect(kindsOf(alerts)).toEqual(["shift all"]);
    expect([20, 21, 22]).toContain(Math.floor((alerts[0].start - START) / DAY));
  });

  test.each([3, 14])("a turn of 15 points over %d days, at 500 posts a day, is found", (days) => {
    const delays = [1, 2, 3].map(plantedTurn(POOL, 0.15, days));
    expect(delays.map((found) => found.filter((delay) => delay > 0).length)).toEqual([1, 1, 1]);
  });

  test("a lasting turn is found though it began as the way back from another", () => {
    const share = (minute: number) => (minute < 600 ? 0.3 : minute < 700 ? 0.08 : minute < 900 ? 0.35 : 0.45);
    const rate = (minute: number) => (minute < 900 ? 10 : 1);
    const pick = withNegativeShare(POOL, share);
    const alerts = run({ minutes: 3000, rate, pick }, []);
    expect(alerts.map(({ label, now, usual }) => [label, now > usual])).toEqual([
      expect.anything(),
      ["negative", true],
    ]);
  });

  test("its period does not reach back over years without posts", () => {
    const pick = withNegativeShare(POOL, (minute) => (minute < 120 ? 0.3 : 0.5));
    const posts = [...postsOf(scenario({ pick }), 1)].map((post) =>
      minuteOf(post.time) < 122 ? post : { ...post, time: post.time + 900 * DAY },
    );
    expect(alertsOf(posts).map(({ since, until }) => until - since < DAY)).toEqual([true]);
  });

  test("a few wrong dates do not hide it", () => {
    const pick = withNegativeShare(POOL, (minute) => (minute < 120 ? 0.3 : 0.6));
    const posts = [...postsOf(scenario({ pick }), 1)].map((post, at) =>
      at % 50 === 0 ? { ...post, time: post.time + (at % 100 === 0 ? 900 : -900) * DAY } : post,
    );
    expect(alertsOf(posts).map(({ start }) => Math.floor(minuteOf(start) / 10))).toEqual([12]);
  });

  test("a replay of an earlier time is judged on its own", () => {
    const later = [...postsOf(scenario({ minutes: 30 }), 2)].map((post) => ({ ...post, time: post.time + 900 * DAY }));
    const pick = withNegativeShare(POOL, (minute) => (minute < 120 ? 0.7 : 0.4));
    const alerts = alertsOf([...later, ...postsOf(scenario({ pick }), 1)]);
    expect(alerts.map(({ start }) => Math.floor(minuteOf(start) / 10))).toEqual([12]);
  });
});

describe("surge", () => {
  test("one that lasts is one alert", () => {
    const alerts = run({ minutes: 4 * 1440, rate: (minute) => (minute < 2 * 1440 ? 1 : 6) }, []);
    expect(kindsOf(alerts)).toEqual(["surge all"]);
    expect(minuteOf(alerts[0].start) - 2 * 1440).toBeLessThan(15);
  });

  test("a pasted text is a surge of copies, and neither a shift nor a rising term", () => {
    const isPasting = during(120, 130);
    const pasted = (random: () => number) =>
      postOf(
        `@user${Math.floor(random() * 999)} acme has ruined my whole week and nobody answers the phone ${Math.floor(random() * 999)}`,
      );
    const alerts = run({
      rate: (minute) => (isPasting(minute) ? 240 : 40),
      pick: (minute, random) => (isPasting(minute) && random() < 5 / 6 ? pasted(random) : anyOf(POOL, random)),
    });
    expect(kindsOf(alerts)).toEqual(["surge all", "surge acme"]);
    const [, { posts, copies, summary, examples }] = alerts;
    expect(copies / posts).toBeGreaterThan(0.9);
    expect(summary).toContain(`${posts} posts, ${copies} of them copies of one`);
    expect(examples[0]).toMatchObject({ copies, text: expect.stringContaining("ruined my whole week") });
  });
});

describe("rising", () => {
  const news = (words: string): Partial<Scenario> => ({
    pick: (minute, random) =>
      minute >= 120 && random() < 0.05 ? postOf(`${madeUpText(random)} ${words}`, "neutral") : anyOf(POOL, random),
  });

  test.each(["volcano ash cloud", "東京で地震"])("%s is one alert, as one phrase", (words) => {
    const alerts = run(news(words));
    expect(alerts.map(({ kind, terms }) => [kind, terms[0]])).toEqual([["rising", words]]);
    expect(minuteOf(alerts[0].start)).toBeLessThan(130);
  });

  test("a watched word is still reported, to its watch and that watch's webhook", () => {
    const watch = { ...toWatch({ name: "v", query: "volcano", webhook: "ops" }), id: "1" };
    const posts = [...postsOf(scenario(news("volcano")), 1)].map((post) =>
      post.text.includes("volcano") ? { ...post, watches: ["all", "v"] } : post,
    );
    const rising = alertsOf(posts, [watch]).filter(({ kind }) => kind === "rising");
    expect(rising).toMatchObject([
      { watch: "v", watchId: "1", webhook: "ops", terms: expect.arrayContaining(["volcano"]) },
    ]);
  });

  test("one author cannot make a term rise", () => {
    const posts = [...postsOf(scenario(news("volcano")), 1)];
    expect(
      alertsOf(posts.map((post) => ({ ...post, author: post.text.includes("volcano") ? "bot" : post.id }))),
    ).toEqual([]);
  });
});

test("a detector restored from JSON keeps its baselines and does not repeat an alert", () => {
  const pick = withNegativeShare(POOL, (minute) => (minute < 120 ? 0.3 : 0.6));
  const alerts: Alert[] = [];
  const listener = { onAlert: (alert: Alert) => alerts.push(alert) };
  let detector = new Detector([ALL], listener);
  const restarts = [119, 126, 135];
  for (const post of postsOf(scenario({ minutes: 160, pick }), 1)) {
    detector.add(post);
    if (minuteOf(post.time) < (restarts.at(0) ?? Infinity)) continue;
    detector = new Detector([ALL], { ...listener, state: JSON.parse(JSON.stringify(detector.save())) });
    restarts.shift();
  }
  expect(restarts).toEqual([]);
  expect(kindsOf(alerts)).toEqual(["shift all"]);
});

test("a sample of busy minutes shows a shift, and the alert counts every post", () => {
  const pick = withNegativeShare(POOL, (minute) => (minute < 11 ? 0.3 : 0.6));
  const rate = (minute: number) => (minute < 11 ? 100 : 12_000);
  const posts = [...postsOf({ minutes: 12, rate, pick }, 1)];
  const alerts: Alert[] = [];
  const detector = new Detector([ALL], { onAlert: (alert) => alerts.push(alert) });
  posts.forEach((post) => detector.add({ ...post, isLive: true }));
  detector.flush();
  const busy = posts.filter(({ time }) => minuteOf(time) >= 11).length;
  expect(alerts).toMatchObject([{ kind: "shift", posts: busy, now: expect.closeTo(0.6, 1) }]);
  const { total } = detector.save().trackers[0].labelCounts[2];
  expect(Math.max(...total.totals)).toBeLessThan(posts.length * 0.7);
});
