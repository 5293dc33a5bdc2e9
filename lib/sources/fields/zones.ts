const HOUR = 3_600_000;

// Hours east of UTC. Abbreviations that several zones share, such as IST, are left out; CST is RFC 2822's.
const ABBREVIATIONS = new Map(
  `z ut utc gmt wet 0|west bst cet wat 1|cest eet sast 2|eest msk eat trt 3|pkt 5|wib ict 7|wita sgt hkt pht myt awst 8|
  jst kst wit 9|aest 10|aedt 11|nzst 12|nzdt 13|art brt -3|edt -4|est cdt pet cot -5|cst mdt -6|mst pdt -7|pst akdt -8|
  akst -9|hst -10`
    .split("|")
    .map((group) => group.trim().split(" "))
    .flatMap((words) => words.slice(0, -1).map((name) => [name, Number(words.at(-1)) * HOUR] as const)),
);
/** A column of zones is a surer guide than these, which also stand for China, Bangladesh and the Philippines. */
export const SHARED_ABBREVIATION = /^(cst|bst|pst)$/;

const formats = new Map<string, Intl.DateTimeFormat>();
let longNames: Map<string, { zone: string; month?: number }> | undefined;

/**
 * How many milliseconds a zone is ahead of UTC when its clocks show `clockTime`, or NaN. The zone is in small letters:
 * an offset, an abbreviation, a place such as `asia/kolkata`, or a name such as `india standard time`.
 */
export function offsetOf(zone: string, clockTime: number): number {
  const known = ABBREVIATIONS.get(zone);
  if (known !== undefined) return known;
  // A spreadsheet turns +0530 into 530.
  const offset = /^(?:utc|gmt)? ?([+-]?)(\d\d??)(?::?([0-5]\d))?(?::\d\d|\.0)?$/.exec(zone);
  if (offset) return +offset[2] > 14 ? NaN : (offset[1] === "-" ? -HOUR : HOUR) * (+offset[2] + +(offset[3] ?? 0) / 60);
  if (Number.isNaN(clockTime)) return NaN;
  const named = zone.endsWith(" time") ? (longNames ??= listLongNames()).get(zone) : undefined;
  if (named?.month !== undefined) return offsetAt(named.zone, new Date(clockTime).setUTCMonth(named.month));
  const place = named?.zone ?? zone;
  // The second look is for the hours around a change of the clocks.
  return place.includes("/") ? offsetAt(place, clockTime - offsetAt(place, clockTime)) : NaN;
}

function offsetAt(timeZone: string, time: number): number {
  try {
    const format = formats.get(timeZone) ?? new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    formats.set(timeZone, format);
    return offsetOf(nameIn(format, time), time);
  } catch {
    return NaN;
  }
}

/** "Eastern Daylight Time" is a place's offset in one season, and "Eastern Time" follows its seasons. */
function listLongNames(): Map<string, { zone: string; month?: number }> {
  const names = new Map<string, { zone: string; month?: number }>();
  for (const zone of ["America/Chicago", "America/Denver", "America/New_York", ...Intl.supportedValuesOf("timeZone")]) {
    const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "long" });
    const seasons = [0, 6].map((month) => nameIn(format, Date.UTC(2020, month, 15)));
    for (const [season, name] of seasons.entries()) if (!names.has(name)) names.set(name, { zone, month: season * 6 });
    const allYear = seasons[0].replace(" standard", "");
    if (!names.has(allYear)) names.set(allYear, { zone });
  }
  return names.set("coordinated universal time", { zone: "Etc/UTC" });
}

function nameIn(format: Intl.DateTimeFormat, time: number): string {
  const parts = format.formatToParts(time);
  return parts.find(({ type }) => type === "timeZoneName")?.value.toLowerCase() ?? "";
}
