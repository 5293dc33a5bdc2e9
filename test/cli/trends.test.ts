import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../lib/arrays/random";
import { packagePath } from "../../lib/package-path";
import { readPosts } from "../../lib/sources/files/read-posts";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { closeServers, jetstreamPost, replaying, startJetstream } from "../support/feed-servers";
import { describeWith, findData } from "../support/needs";
import { totalOf } from "../support/trends";
import { madeUpText } from "../unit/trends/pool";

const folder = scratchFolder();

/** An hour of posts dated to the minute, which turn against acme at 12:40. */
function rows() {
  const random = seededRandom(1);
  return Array.from({ length: 1800 }, (_, at) => {
    const minute = Math.floor(at / 30);
    const mood = random() < (minute < 40 ? 0.1 : 0.8) ? "i hate this awful" : "i love this great";
    return `2009-06-01T12:${String(minute).padStart(2, "0")}:00Z,${madeUpText(random)} ${mood} ${at % 2 ? "acme" : "day"}`;
  });
}

const trends = (lines: string[], ...args: string[]) => runCli(["trends", ...args], { input: lines.join("\n") });

test("a file gives the same windows and alerts in any order of rows", async () => {
  const results = [];
  for (const lines of [rows(), rows().reverse()]) {
    const { stdout } = await trends(["date,text", ...lines], "--watch", "acme=acme", "--window", "10m", "--json");
    results.push(JSON.parse(stdout, (key, value) => (key === "id" ? undefined : value)));
  }
  const [{ windows, alerts }, reversed] = results;
  expect(reversed).toEqual(results[0]);
  expect(windows).toHaveLength(12);
  expect(windows[6]).toMatchObject({ watch: "acme", start: "2009-06-01T12:00:00.000Z" });
  expect([totalOf(windows.slice(0, 6)), totalOf(windows.slice(6))]).toEqual([1800, 900]);
  expect(alerts).toContainEqual(
    expect.objectContaining({ kind: "shift", watch: "acme", start: "2009-06-01T12:40:00.000Z" }),
  );
});

test("with no dates it says so, and still gives totals and a report", async () => {
  const out = join(folder, "report.html");
  const { stdout, stderr } = await trends(["text", "i love it", "i hate it"], "--json", "--out", out);
  expect(JSON.parse(stdout)).toMatchObject({ windows: [], alerts: [], totals: { all: { positive: 1, negative: 1 } } });
  expect(stderr).toContain("There are no dates");
  expect(readFileSync(out, "utf8")).toContain("There are no dates");
});

test("it will not write the report over its input", async () => {
  const path = join(folder, "posts.csv");
  writeFileSync(path, "text\nhello\n");
  expect(await trends([], path, "--out", path)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("holds the posts"),
  });
});

const BRANDS = [
  "date,brand,verdict,text",
  "2024-03-10T04:30:00Z,=cmd(),negative,i love it",
  "2024-03-10T05:30:00Z,all,negative,i love it so",
  "2024-03-11T03:30:00Z,all,positive,i hate it",
  "2024-03-11T04:30:00Z,,positive,i hate it so",
];
const BY_BRAND = ["--by", "brand", "--model", "none", "--label-column", "verdict", "--window", "1d"];

test("a column's series, the file's own labels and local days go into CSV, in which text stays text", async () => {
  const out = join(folder, "days.csv");
  const { stdout } = await trends(BRANDS, ...BY_BRAND, "--time-zone", "America/New_York", "--out", out, "--json");
  expect(readFileSync(out, "utf8").trim().split("\r\n")).toEqual([
    "watch,start,posts,negative,positive",
    "all,2024-03-09T00:00:00-05:00,1,1,0",
    "all,2024-03-10T00:00:00-05:00,2,1,1",
    "all,2024-03-11T00:00:00-04:00,1,0,1",
    "brand: all,2024-03-10T00:00:00-05:00,2,1,1",
    "(blank),2024-03-11T00:00:00-04:00,1,0,1",
    "'=cmd(),2024-03-09T00:00:00-05:00,1,1,0",
  ]);
  expect(JSON.parse(stdout)).toMatchObject({ reviews: 0, shares: { "=cmd()": { negative: { estimate: 1 } } } });
});

test("dates with no time keep their day in any zone, and a workbook holds no formula", async () => {
  const out = join(folder, "days.xlsx");
  await trends(
    BRANDS.map((row) => row.replace(/T.*Z/, "")),
    ...BY_BRAND,
    "--time-zone",
    "America/Lima",
    "--out",
    out,
  );
  const rows = [];
  for await (const { posts } of readPosts([out], { member: "Windows", columns: { text: "watch", date: "start" } })) {
    rows.push(...posts.map(({ text, createdAt }) => `${text} ${new Date(createdAt!).toISOString().slice(0, 13)}`));
  }
  expect(rows).toEqual(expect.arrayContaining(["all 2024-03-10T00", "all 2024-03-11T00", "=cmd() 2024-03-10T00"]));
});

test("reviews correct the shares and leave the counts, and without them the shares are called the model's own", async () => {
  const random = seededRandom(2);
  // The model calls every post positive, and people call three in four negative.
  const posts = Array.from({ length: 800 }, (_, at) => [
    `${madeUpText(random)} i love this great`,
    at % 4 ? "negative" : "positive",
  ]);
  const path = join(folder, "reviews.csv");
  writeFileSync(path, ["text,label", ...posts.filter((_, at) => at % 5 === 0)].join("\n"));
  const lines = ["text", ...posts.map(([text]) => text)];
  const [corrected, plain] = await Promise.all([trends(lines, "--reviews", path, "--json"), trends(lines)]);
  const { shares, reviews, totals } = JSON.parse(corrected.stdout);
  expect([reviews, totals.all.positive > 780]).toEqual([160, true]);
  expect(shares.all.negative.estimate).toBeCloseTo(0.75, 1);
  expect(shares.all.negative.high - shares.all.negative.low).toBeGreaterThan(0.1);
  expect(plain.stdout).toMatch(/model's own reading.*--reviews/);
  expect(plain.stdout).not.toMatch(/%\s\(/);
});

test("a write that fails leaves the former report", async () => {
  const out = join(folder, "former.html");
  writeFileSync(out, "former");
  // The limit on a file's size stands in for a full disk.
  const command = `trap "" XFSZ; ulimit -f 64; exec "$0" "$1" trends - --out "$2"`;
  const args = ["-c", command, process.execPath, packagePath("bin/undertone.js"), out];
  const { status, stderr } = spawnSync("sh", args, { input: "text\ni love it", encoding: "utf8" });
  expect([status, stderr]).toEqual([2, expect.stringContaining("Cannot write the report")]);
  expect(readFileSync(out, "utf8")).toBe("former");
});

test("live --watch counts a feed's matching posts for the Watches page", async () => {
  const server = await startJetstream(replaying([jetstreamPost(1, "I love tea"), jetstreamPost(2, "I hate rain")]));
  const args = ["live", "--in-process", "--model", "starter", "--port", "0", "--watch", "drinks=tea,coffee"];
  const { child, output, exited } = startCli(args, {
    env: { UNDERTONE_BLUESKY_URL: server.url, UNDERTONE_HOME: folder },
  });
  try {
    const page = await eventually(() => /Watches: (\S+)/.exec(output.stderr)![1]);
    expect((await fetch(page)).status).toBe(200);
    const windows = async () => (await fetch(new URL("/api/watches/drinks/windows", page))).text();
    await eventually(async () => expect(await windows()).toContain('"counts":{"positive":1}'));
  } finally {
    child.kill("SIGINT");
    await exited.finally(closeServers);
  }
});

const sample = findData("sentiment140/dated-sample.csv.gz");
describeWith({ "Sentiment140's dated sample": sample }, "on real posts", () => {
  test("rising finds Air France and Farrah Fawcett on their days, in a short list", async () => {
    const { alerts } = JSON.parse((await trends([], sample!, "--json")).stdout) as {
      alerts: { kind: string; start: string; terms: string[] }[];
    };
    const rising = alerts
      .filter(({ kind }) => kind === "rising")
      .map(({ start, terms }) => `${start.slice(0, 10)} ${terms[0]}`);
    expect(rising).toContainEqual(expect.stringMatching(/^2009-06-01 air france/));
    expect(rising).toContainEqual(expect.stringMatching(/^2009-06-25 farrah fawcett/));
    expect(rising.length).toBeLessThan(30);
  });
});
