import { markdownTable } from "../../lib/format/tables";
import { ALERT_KINDS } from "../../lib/trends/alert";
import { median } from "../../lib/trends/statistics";
import { WATCHES } from "./pool";
import {
  alertsOf,
  anyOf,
  dayAndNight,
  plantedShift,
  plantedTurn,
  postsOf,
  type PoolPost,
  type Scenario,
} from "./simulation";

const MONTH_MINUTES = 30 * 24 * 60;
/** Posts a minute. The last is 500 a day. */
const RATES = [60, 10, 1, 0.35];
const SHIFT_SEEDS = 100;
const TURN_POINTS = [5, 10, 15];
const TURN_DAYS = [3, 14];

/** Nothing happens on these timelines, so every alert is false. */
export function benchFalseAlerts(pool: PoolPost[], months: number): string {
  const timelines = RATES.flatMap((rate): [string, Scenario["rate"]][] => [
    [`steady, ${rate} a minute`, () => rate],
    [`day and night, ${rate} a minute`, dayAndNight(rate, 0.75)],
  ]);
  let seed = 0;
  const rows = timelines.map(([name, rate]) => {
    const scenario: Scenario = { minutes: MONTH_MINUTES, rate, pick: (_minute, random) => anyOf(pool, random) };
    const runs = Array.from({ length: months }, () => alertsOf(postsOf(scenario, ++seed), WATCHES));
    const repeats = runs.flatMap((alerts) =>
      alerts.map((one) => alerts.filter((other) => other.kind === one.kind && other.watch === one.watch).length),
    );
    const totals = ALERT_KINDS.map((kind) => runs.flat().filter((alert) => alert.kind === kind).length);
    console.error(`${name}: done`);
    return [name, months, ...totals, Math.max(0, ...repeats)];
  });
  const heading = ["Timeline", "Months", ...ALERT_KINDS, "Most of a watch and kind in a month"];
  return `False alerts, of ${WATCHES.length + 1} watches together\n\n${markdownTable(heading, rows)}`;
}

export function benchShift(pool: PoolPost[]): string {
  const runs = Array.from({ length: SHIFT_SEEDS }, (_, seed) => seed + 1).map(plantedShift(pool));
  const delays = runs.map((found) => found.find((delay) => delay > 0) ?? Infinity);
  const minutes = [1, 2, 3, 4, 5, 6, 7, 10];
  const found = minutes.map((limit) => delays.filter((delay) => delay <= limit).length);
  const table = markdownTable(["Within minutes", ...minutes.map(String)], [[`Seeds of ${SHIFT_SEEDS}`, ...found]]);
  const repeated = runs.filter((alerts) => alerts.length > 1).length;
  return `A negative share that goes from 30% to 50%\n\n${table}\n\nSeeds with more than one alert: ${repeated}`;
}

export function benchTurns(pool: PoolPost[], seeds: number): string {
  const rows = TURN_POINTS.flatMap((points) =>
    TURN_DAYS.map((days) => {
      const runs = Array.from({ length: seeds }, (_, seed) => seed + 1).map(plantedTurn(pool, points / 100, days));
      const delays = runs.flatMap((found) => found.filter((delay) => delay > 0).slice(0, 1));
      const day = delays.length > 0 ? median(delays).toFixed(1) : "";
      return [points, days, delays.length, day, runs.filter((found) => found.length > 1).length];
    }),
  );
  const heading = ["Points", "Over days", `Found, of ${seeds}`, "Median day", "More than one alert"];
  return `A negative share that climbs from 57%, at 500 posts a day\n\n${markdownTable(heading, rows)}`;
}
