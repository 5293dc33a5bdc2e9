import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { download } from "../../../lib/net/download";
import { sleep } from "../../../lib/process/waiting";
import { scratchFolder } from "../../support/cli";
import { eventually } from "../../support/eventually";
import { closeServers, hangUp, inTurn, json, startServer, type Answer } from "../../support/feed-servers";

const BODY = "0123456789";
const sha256 = createHash("sha256").update(BODY).digest("hex");
const quick = { retryWaitsMs: [1, 1] };
const scratch = scratchFolder();
let path: string;
beforeEach(() => void (path = join(mkdtempSync(join(scratch, "to-")), "file")));
afterEach(closeServers);

const whole: Answer = (response) => response.end(BODY);
const left = () => readdirSync(dirname(path));
const written = () => left().map((name) => readFileSync(join(dirname(path), name), "utf8"));

/** Sends two more bytes on each connection, and hangs up once they are on disk. */
function twoBytesAtATime(headers = {}, body = BODY): Answer {
  return async (response, call) => {
    const from = Number(/\d+/.exec(call.headers.range ?? "0"));
    const range = from > 0 && { "content-range": `bytes ${from}-9/10` };
    response.writeHead(range ? 206 : 200, { "content-length": 10 - from, ...range, ...headers });
    if (from === 8) return response.end(body.slice(from));
    response.write(body.slice(from, from + 2));
    await eventually(() => expect(written()).toEqual([body.slice(0, from + 2)]));
    response.destroy();
  };
}

test("retries what waiting may cure, and says so", async () => {
  const server = await startServer(inTurn(hangUp, json("", 503), whole));
  const reasons: string[] = [];
  await download(server.url, path, { ...quick, bytes: 10, sha256, onRetry: (reason) => reasons.push(reason) });
  expect([left(), written()]).toEqual([["file"], [BODY]]);
  expect(reasons).toEqual([expect.stringContaining("closed"), expect.stringContaining("HTTP 503")]);
});

test.each([
  [404, 1],
  [500, 3],
])("fails with the status %i after %i requests, and leaves nothing", async (status, requests) => {
  const server = await startServer(json("", status));
  await expect(download(server.url, path, quick)).rejects.toMatchObject({ name: "DownloadError", status });
  expect([server.calls.length, left()]).toEqual([requests, []]);
});

test("resumes for as long as each attempt gets further", async () => {
  const server = await startServer(twoBytesAtATime({ etag: '"v1"' }));
  await download(server.url, path, quick);
  expect(written()).toEqual([BODY]);
  expect(server.calls.map(({ headers }) => headers["if-range"])).toEqual([undefined, ...Array(4).fill('"v1"')]);
});

test("starts again where nothing would show that the file has changed, or the server ignores the range", async () => {
  const server = await startServer(inTurn(twoBytesAtATime({}, "old"), twoBytesAtATime({ etag: '"v1"' }), whole));
  await download(server.url, path, quick);
  expect(written()).toEqual([BODY]);
  expect(server.calls.map(({ headers }) => headers.range)).toEqual([undefined, undefined, "bytes=2-"]);
});

test("waits for a slow link, but not for a silent one", async () => {
  const slow = await startServer(async (response) => {
    for (const digit of BODY) await sleep(200).then(() => response.write(digit));
    response.end();
  });
  await download(slow.url, path, { stallMs: 1500, retryWaitsMs: [] });
  const silent = await startServer(() => undefined);
  await expect(download(silent.url, path, { ...quick, stallMs: 20 })).rejects.toThrow("nothing came for 0.02 s");
  expect(written()).toEqual([BODY]);
});

test.each([
  ["9876543210", /SHA-256 is \w{64}, not the expected/],
  ["01234", /5 of the expected 10 bytes/],
  [`${BODY}0`, /more than the expected 10 bytes/],
])("refuses the wrong file %s, and takes the next source", async (body, reason) => {
  const [wrong, right] = [await startServer((response) => response.end(body)), await startServer(whole)];
  await expect(download(wrong.url, path, { bytes: 10, sha256 })).rejects.toThrow(reason);
  expect(left()).toEqual([]);
  await download([wrong.url, right.url], path, { bytes: 10, sha256 });
  expect(written()).toEqual([BODY]);
});

test("keeps headers from every origin but the first", async () => {
  const other = await startServer(inTurn(json("", 404), whole));
  const first = await startServer(inTurn(json("", 307, { location: "/b" }), json("", 302, { location: other.url })));
  await download([first.url, other.url], path, { headers: { "x-key": "secret" } });
  const keys = [...first.calls, ...other.calls].map(({ headers }) => headers["x-key"]);
  expect(keys).toEqual(["secret", "secret", undefined, undefined]);
});

test("a signal stops it part-way, and leaves nothing", async () => {
  const server = await startServer((response) => response.write("01"));
  const controller = new AbortController();
  const done = download(server.url, path, { signal: controller.signal });
  await eventually(() => expect(written()).toEqual(["01"]));
  expect(left()).not.toContain("file");
  controller.abort(new Error("interrupted"));
  await expect(done).rejects.toThrow("interrupted");
  expect(left()).toEqual([]);
});

test("two at once give one whole file, and clear what a killed one left", async () => {
  writeFileSync(`${path}.old.part`, "01");
  utimesSync(`${path}.old.part`, 0, 0);
  const server = await startServer(async (response) => {
    response.write("01234");
    await eventually(() => expect(server.calls).toHaveLength(2));
    response.end("56789");
  });
  await Promise.all([download(server.url, path), download(server.url, path)]);
  expect([left(), written()]).toEqual([["file"], [BODY]]);
});
