import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { STUDY_NAMES } from "../../studies/names";
import type { Results } from "../../studies/report/results";
import { runCli, scratchFolder } from "../support/cli";

const folder = scratchFolder();
// No data, no cluster, and no Java to start one with.
const env = {
  PATH: folder,
  JAVA_HOME: "",
  UNDERTONE_HOME: folder,
  UNDERTONE_OFFLINE: "1",
  UNDERTONE_DATA: undefined,
  KAFKA_BROKERS: undefined,
  SCHEMA_REGISTRY_URL: undefined,
};
const study = (...args: string[]) => runCli(["study", ...args], { env, cwd: folder });
const read = (...path: string[]) => readFileSync(join(folder, ...path), "utf8");
const resultsIn = (out: string): Results => JSON.parse(read(out, "results.json"));

describe("all --quick, with no data and no Kafka", () => {
  beforeAll(async () => expect(await study("all", "--quick", "--out", "all")).toMatchObject({ status: 0 }), 180_000);

  test("runs on the bundled sample, says so, and skips only scaling", () => {
    const { version, studies } = resultsIn("all");
    expect(version).toBe(1);
    expect(studies.map(({ name, skipped }) => [name, skipped])).toEqual(
      STUDY_NAMES.map((name) => [name, name === "scaling"]),
    );
    for (const { blocks } of studies.slice(0, -1))
      expect(JSON.stringify(blocks)).toContain("the bundled sample stands in");
    expect(read("all", "report.html")).toContain("there is no Kafka");
  });

  test("writes a page that stands alone, with each table and chart beside it", () => {
    const page = read("all", "report.html").replace(/src="data:[^"]*"/g, "");
    expect(page).not.toMatch(/<script|src=|NaN|undefined|Infinity/);
    const files = Array.from(page.matchAll(/href="((?:tables|charts)\/[^"]+)"/g), ([, file]) => file);
    expect(new Set(files).size).toBe(files.length);
    expect(files).toEqual(
      expect.arrayContaining(["tables/minhash-3-classes-accuracy.csv", "charts/data-set-1-words.svg"]),
    );
    for (const file of files) expect(read("all", file)).not.toMatch(/NaN|undefined/);
  });

  test("fills the marked part of the manual, without any post", () => {
    mkdirSync(join(folder, "docs"));
    writeFileSync(join(folder, "docs/studies.md"), "before\n<!-- results -->\nstale\n<!-- end of results -->\nafter\n");
    // The manual's only charts are of studies that need real data or Kafka.
    const results = resultsIn("all");
    results.studies.flatMap(({ blocks }) => blocks).find(({ type }) => type === "figure")!.main = true;
    cpSync(join(folder, "all"), join(folder, "charted"), { recursive: true });
    writeFileSync(join(folder, "charted/results.json"), JSON.stringify(results));
    execFileSync(process.execPath, [packagePath("dist/scripts/write-study-docs.js"), "charted", "docs"], {
      cwd: folder,
    });
    const page = read("docs/studies.md");
    expect(page).toMatch(/^before\n[^]*\| Reproduced \|[^]*\nafter\n$/);
    expect(page).not.toMatch(/stale|Post's tokens|Top terms/);
    expect(existsSync(join(folder, "docs", /\]\((images[^)]+)\)/.exec(page)![1]))).toBe(true);
  });

  test("finds its steps done when run again", async () => {
    const before = read("all", "tables/peru-split-accuracy.csv");
    const { stderr } = await study("peru", "--quick", "--out", "all");
    expect(stderr.match(/: done earlier/g)).toHaveLength(2);
    expect(read("all", "tables/peru-split-accuracy.csv")).toBe(before);
  });
});

test("a user's labels stay text in the page and in spreadsheets", async () => {
  const labels = ["<img src=x>", "=1+1", "__proto__"];
  const rows = Array.from(
    { length: 90 },
    (_, at) => `${labels[at % 3]},${["sunshine", "storm", "fog"][at % 3]} word${at} today`,
  );
  writeFileSync(join(folder, "own.csv"), ["label,text", ...rows].join("\n"));
  expect(await study("three-class", "--train", "own.csv", "--out", "own")).toMatchObject({ status: 0 });
  expect(read("own", "report.html")).toContain("&lt;img src=x&gt;");
  expect(read("own", "report.html")).not.toContain("<img src=x");
  expect(read("own", "tables/three-class-split-confusion.csv")).toContain("Naive Bayes,'=1+1,0,6,0,1,1,1\r\n");
});

test.each([
  [["nothing"], "Allowed choices are minhash"],
  [["peru", "--test", "own.csv"], "--test needs --train"],
  [["peru", "--train", "absent.csv"], "no such file"],
  [["scaling", "--members", "0"], "--members"],
])("study %j is refused", async (args, message) => {
  expect(await study(...args, "--out", "refused")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
