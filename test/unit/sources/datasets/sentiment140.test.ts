import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../../../lib/errors";
import { packagePath } from "../../../../lib/package-path";
import { sleep } from "../../../../lib/process/waiting";
import { SENTIMENT140_URLS } from "../../../../lib/settings/dataset";
import { homePath } from "../../../../lib/settings/home";
import { holdOut, isHeldOut } from "../../../../lib/sources/datasets/hold-out";
import { PUBLISHED_CSV } from "../../../../lib/sources/datasets/published";
import { expectedArchive, findSentiment140 } from "../../../../lib/sources/datasets/sentiment140";
import type { Split } from "../../../../lib/sources/datasets/split-csv";
import { readPosts } from "../../../../lib/sources/files/read-posts";
import { scratchFolder } from "../../../support/cli";
import { closeServers, hangUp, inTurn, json, startServer, type Answer } from "../../../support/feed-servers";
import { describeWith, findData } from "../../../support/needs";
import { zipOf } from "../../../support/reading";
import { textsOf } from "../feeds/rig";

const scratch = scratchFolder();
const realTestFile = findData("sentiment140/test.csv");
const TEXTS = Array.from({ length: 500 }, (_, number) => `Café "${number}", please `);
const ROWS = TEXTS.map(
  (text, id) => `"${id < 250 ? 0 : 4}","${id}","","NO_QUERY","user_1","${text.replaceAll('"', '""')}"`,
);
const CSV = Buffer.from(`${ROWS.join("\n")}\n`, "latin1");

beforeEach(() => {
  process.env.UNDERTONE_HOME = mkdtempSync(join(scratch, "home-"));
  process.env.UNDERTONE_OFFLINE = "1";
  delete process.env.UNDERTONE_DATA;
  delete process.env.UNDERTONE_SENTIMENT140_SHA256;
});
afterEach(closeServers);

function folderWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(scratch, "data-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

async function serve(answer: Answer) {
  const server = await startServer(answer);
  Object.assign(process.env, { UNDERTONE_SENTIMENT140_URL: `${server.url}/data.zip`, UNDERTONE_OFFLINE: "0" });
  return server;
}

const linesOf = (path: string) => readFileSync(path, "latin1").trimEnd().split("\n");
const cached = () => readdirSync(homePath("datasets-v1")).filter((name) => !name.startsWith("sample-"));

function expectRowsSplit({ train, test }: Split) {
  expect(linesOf(test)).toEqual(ROWS.filter((_row, index) => isHeldOut(TEXTS[index])));
  expect(linesOf(train)).toEqual(ROWS.filter((_row, index) => !isHeldOut(TEXTS[index])));
}

test("the hold-out rule is the CRC-32 of the text, whatever its case and spacing", () => {
  // 0x414FA339 is the well-known CRC-32 of the capitalised pangram; zlib gives 0xCE0C5114 for it in lower case.
  const text = " The quick\tbrown  fox jumps over the LAZY dog\n";
  expect([0xce0c5114, 0x414fa339].map((divisor) => isHeldOut(text, divisor))).toEqual([true, false]);
});

test("the two sides of a source share no text, and together are all of it", async () => {
  const read = () => readPosts([packagePath("assets/sample.csv")]);
  const [all, train, test] = await Promise.all(
    [read(), holdOut(read(), "train", 4), holdOut(read(), "test", 4)].map((source) => textsOf(source)),
  );
  expect([...train, ...test].sort()).toEqual(all.sort());
  expect(test.length / all.length).toBeCloseTo(1 / 4, 1);
});

describeWith({ "sentiment140/test.csv": realTestFile }, "the real test file", () => {
  test("holds only texts that the rule holds out", () => {
    const texts = linesOf(realTestFile!).map((row) => row.split('","').slice(5).join('","').trimEnd().slice(0, -1));
    expect(texts).toHaveLength(31_844);
    expect(texts.filter((text) => !isHeldOut(text.replaceAll('""', '"')))).toEqual([]);
  });
});

test.each(["sentiment140", "."])("uses the split files under UNDERTONE_DATA/%s where they are", async (inner) => {
  const data = folderWith({ [`${inner}/train.csv.gz`]: "", [`${inner}/test.csv`]: "" });
  process.env.UNDERTONE_DATA = data;
  const paths = { train: join(data, inner, "train.csv.gz"), test: join(data, inner, "test.csv") };
  expect(await findSentiment140()).toEqual({ ...paths, origin: "folder" });
});

test("splits the published CSV, byte for byte", async () => {
  expectRowsSplit(await findSentiment140({ flags: { data: folderWith({ [PUBLISHED_CSV]: CSV }) } }));
});

test.each([CSV.subarray(0, -9), "a,b\n", ""])("refuses a published CSV that is not whole (%#)", async (content) => {
  const flags = { data: folderWith({ [PUBLISHED_CSV]: content }) };
  await expect(findSentiment140({ flags })).rejects.toThrow(InputError);
  expect(cached()).toEqual([]);
});

test("offline it asks no server, and splits the bundled sample", async () => {
  const server = await serve(hangUp);
  process.env.UNDERTONE_OFFLINE = "1";
  const found = await findSentiment140({ flags: { data: folderWith({}) } });
  expect(found).toMatchObject({ origin: "sample", reason: expect.stringMatching(/does not hold.*UNDERTONE_OFFLINE/) });
  const paths = [packagePath("assets/sample.csv"), found.train, found.test];
  const [all, train, test] = await Promise.all(paths.map((path) => textsOf(readPosts([path]))));
  expect([...train, ...test].sort()).toEqual(all.sort());
  expect(test.length).toBeGreaterThan(100);
  expect(server.calls).toEqual([]);
});

describe("the published archive", () => {
  const archive = () => zipOf({ "testdata.manual.2009.06.14.csv": "", [PUBLISHED_CSV]: CSV });
  const sending =
    (bytes: () => Buffer): Answer =>
    (response) =>
      response.end(bytes());
  const half: Answer = (response) =>
    response.writeHead(200, { "content-length": archive().length }).write(archive().subarray(0, 999));

  function withWrongChecksum() {
    const bytes = archive();
    bytes[bytes.lastIndexOf("PK\x01\x02") + 16] ^= 1;
    return bytes;
  }

  test("is split where it lies in the data folder", async () => {
    expectRowsSplit(await findSentiment140({ flags: { data: folderWith({ "trainingandtestdata.zip": archive() }) } }));
  });

  test("is downloaded once, with progress, and then found in the cache, also offline", async () => {
    const server = await serve(sending(archive));
    const steps = new Map<string, number>();
    const found = await findSentiment140({ onProgress: (fraction, step) => steps.set(step, fraction) });
    expect(found.origin).toBe("download");
    expectRowsSplit(found);
    expect([...steps.values()]).toEqual([1]);
    expect(existsSync(join(dirname(found.train), "archive.zip"))).toBe(false);
    process.env.UNDERTONE_OFFLINE = "1";
    expect(await findSentiment140()).toEqual({ ...found, origin: "cache" });
    expect(server.calls).toHaveLength(1);
  });

  test("is downloaded after a failure, from a server that takes over four seconds to answer", async () => {
    await serve(inTurn(json({}, 503), (response) => sleep(4200).then(() => response.end(archive()))));
    expectRowsSplit(await findSentiment140({ retryWaitsMs: [1] }));
  });

  test("comes from the next address when one is missing or has the wrong checksum", async () => {
    const right = archive();
    const answers = [
      json({}, 404),
      sending(() => zipOf({ [PUBLISHED_CSV]: CSV.toString("latin1").toUpperCase() })),
      sending(() => right),
    ];
    const { url } = await serve(inTurn(...answers));
    process.env.UNDERTONE_SENTIMENT140_URL = `${url}/a,b.zip,${url}/c.zip, ${url}/d.zip`;
    process.env.UNDERTONE_SENTIMENT140_SHA256 = createHash("sha256").update(right).digest("hex");
    expectRowsSplit(await findSentiment140());
  });

  test("is pinned at each default address", () => {
    const pin = { bytes: 81_363_704, sha256: "004a3772c8a7ff9bbfeb875880f47f0679d93fc63e5cf9cff72d54a8a6162e57" };
    expect(SENTIMENT140_URLS.map((url) => expectedArchive([url]))).toEqual([pin, pin]);
  });

  test("may be downloaded by two callers at once", async () => {
    await serve(sending(archive));
    (await Promise.all([findSentiment140(), findSentiment140()])).forEach(expectRowsSplit);
    expect(cached()).toEqual(["sentiment140"]);
  });

  test.each<[string, Answer, RegExp]>([
    ["a hang-up", hangUp, /closed/],
    ["HTTP 404", json({}, 404), /HTTP 404/],
    ["silence", () => undefined, /nothing came/],
    ["a transfer that stalls", half, /nothing came/],
    ["a truncated archive", sending(() => archive().subarray(0, -50)), /zip/],
    ["a sign-in page", sending(() => Buffer.from("<html>Please sign in to use this network</html>")), /zip/],
    ["another archive", sending(() => zipOf({ "other.csv": CSV })), /holds no/],
    ["a wrong checksum", sending(withWrongChecksum), /damaged/],
  ])("after %s, the sample stands in and nothing is cached", async (name, answer, reason) => {
    await serve(answer);
    const found = await findSentiment140({ stallMs: /silence|stalls/.test(name) ? 100 : 30_000, retryWaitsMs: [1] });
    expect(found).toMatchObject({ origin: "sample", reason: expect.stringMatching(reason) });
    expect(cached()).toEqual([]);
  });

  test("an interrupted download fails, and leaves nothing", async () => {
    const controller = new AbortController();
    await serve((response) => response.write("PK", () => controller.abort()));
    const finding = findSentiment140({ signal: controller.signal });
    await expect(finding).rejects.toMatchObject({ name: "AbortError" });
    expect(cached()).toEqual([]);
  });
});
