import { spawnSync } from "node:child_process";
import fastify from "fastify";
import { InputError } from "../../../lib/errors";
import { packagePath } from "../../../lib/package-path";
import { createLogger } from "../../../lib/process/log";
import { isLoopback } from "../../../web/server/guards";
import { listen, serveSite } from "../../../web/server/serve";
import { call, serveMonitor, type TestMonitor } from "../../support/monitor";

const TOKEN = "correct-horse";
const FORM = { "Content-Type": "application/x-www-form-urlencoded" };
let open: TestMonitor;
let locked: TestMonitor;

beforeAll(async () => ([open, locked] = await Promise.all([serveMonitor(), serveMonitor({ token: TOKEN })])));
afterAll(() => Promise.all([open.stop(), locked.stop()]));

describe("listening", () => {
  test.each(["127.0.0.1", "127.8.9.10", "localhost", "LOCALHOST", "::1", "[::1]"])("%s is loopback", (host) => {
    expect(isLoopback(host)).toBe(true);
  });

  test.each(["0.0.0.0", "::", "", "192.0.2.1", "127.0.0.1.example", "localhost.example"])("%j is not", (host) => {
    expect(isLoopback(host)).toBe(false);
  });

  test("an address that others can reach needs a token", async () => {
    const settings = { host: "0.0.0.0", port: 0, token: undefined };
    const serving = serveSite({ pages: [], addRoutes() {} }, settings, createLogger("silent"));
    await expect(serving).rejects.toThrow(/UNDERTONE_TOKEN/);
  });

  test("a busy port that was asked for is an error that names the flag", async () => {
    await expect(serveMonitor({ port: open.port })).rejects.toThrow(InputError);
    await expect(serveMonitor({ port: open.port })).rejects.toThrow(/in use.*--port/);
  });

  test("a busy port that was only preferred gives way to a free one", async () => {
    const server = fastify();
    expect(await listen(server, "127.0.0.1", [open.port, 0])).not.toBe(open.port);
    expect(server.server.listening).toBe(true);
    await server.close();
  });
});

describe("other sites", () => {
  test.each([
    [{ Host: "other.example" }, /Host/],
    [{ Host: "127.0.0.1.example:80" }, /Host/],
    [{ Origin: "http://other.example" }, /Origin/],
    [{ Origin: "http://127.0.0.1:1" }, /Origin/],
    [{ Origin: "null" }, /Origin/],
    [{ "Sec-Fetch-Site": "cross-site" }, /another site/],
    [{ "Sec-Fetch-Site": "same-site", Accept: "text/html" }, /another site/],
  ])("a call with %j is refused", async (headers, cause) => {
    const { status, text } = await call(open.url, "/api/predictions", { headers });
    expect([status, text]).toEqual([403, expect.stringMatching(cause)]);
  });

  test("another spelling of an API path is not taken for a page", async () => {
    const headers = { "Sec-Fetch-Site": "cross-site", Accept: "text/html" };
    expect((await call(open.url, "/%61pi/predictions", { headers })).status).toBe(403);
  });

  test("they are refused with the token too", async () => {
    const headers = { Origin: "http://other.example", Authorization: `Bearer ${TOKEN}` };
    expect((await call(locked.url, "/openapi.json", { headers })).status).toBe(403);
  });

  test("they may link to a page, which they cannot frame and which loads only from itself", async () => {
    const page = await call(open.url, "/", { headers: { "Sec-Fetch-Site": "cross-site", Accept: "text/html" } });
    expect(page.status).toBe(200);
    expect(page.headers["content-security-policy"]).toMatch(
      /^default-src 'none'; script-src 'self';.*ancestors 'none'/,
    );
    expect(page.headers["access-control-allow-origin"]).toBeUndefined();
  });

  test("the server's own pages may call it under any loopback name", async () => {
    const headers = { Host: "localhost:9000", Origin: "http://localhost:9000" };
    expect((await call(open.url, "/openapi.json", { headers })).status).toBe(200);
  });
});

describe("the token", () => {
  test.each([
    "/",
    "/try",
    "/api/live",
    "/api/predictions",
    "/api/classify",
    "/openapi.json",
    "/watches",
    "/api/watches",
    "/api/watches/all/windows",
    "/api/alerts",
  ])("guards %s", async (path) => {
    for (const headers of [{}, { Authorization: `Bearer ${TOKEN}x` }, { Cookie: `undertone_session=${TOKEN}` }]) {
      expect((await call(locked.url, path, { headers })).status).toBe(401);
    }
  });

  test("admits its bearer under any host name", async () => {
    const headers = { Authorization: `Bearer ${TOKEN}`, Host: "monitor.example" };
    expect((await call(locked.url, "/openapi.json", { headers })).status).toBe(200);
  });

  test("is not needed for the health check", async () => {
    expect((await call(locked.url, "/healthz")).status).toBe(200);
  });

  test("two servers with different tokens do not replace each other's cookie", async () => {
    const other = await serveMonitor({ token: "another" });
    const cookieOf = async (url: string, token: string) =>
      (await call(url, "/sign-in", { headers: FORM, body: `token=${token}` })).headers["set-cookie"]![0].split(";")[0];
    const cookies = [await cookieOf(other.url, "another").finally(other.stop), await cookieOf(locked.url, TOKEN)];
    expect(cookies[0].split("=")[0]).not.toBe(cookies[1].split("=")[0]);
    expect((await call(locked.url, "/", { headers: { Cookie: cookies.join("; ") } })).status).toBe(200);
    expect((await call(locked.url, "/", { headers: { Cookie: cookies[0] } })).status).toBe(401);
  });

  test.each([
    ["/watches?size=day#coffee", "/watches?size=day#coffee"],
    ["//elsewhere.example/watches", "/"],
    ["/\\elsewhere.example", "/"],
    ["/api/alerts", "/"],
  ])("signing in at %s leads to %s", async (next, location) => {
    const body = String(new URLSearchParams({ token: TOKEN, next }));
    expect((await call(locked.url, "/sign-in", { headers: FORM, body })).headers.location).toBe(location);
  });

  test("is exchanged for a cookie that does not hold it", async () => {
    const wrong = await call(locked.url, "/sign-in", { headers: FORM, body: "token=guess" });
    expect(wrong.headers["set-cookie"]).toBeUndefined();
    const [cookie] = (await call(locked.url, "/sign-in", { headers: FORM, body: `token=${TOKEN}` })).headers[
      "set-cookie"
    ]!;
    expect(cookie).toContain("HttpOnly");
    expect(cookie).not.toContain(TOKEN);
    expect((await call(locked.url, "/", { headers: { Cookie: `a=b; ${cookie.split(";")[0]}` } })).status).toBe(200);
  });
});

test.each(["/assets/../cli/main.js", "/assets/..%2fcli%2fmain.js", "/assets/build.tsbuildinfo", "/assets/", "//"])(
  "%s is no asset",
  async (path) => expect((await call(open.url, path)).status).toBe(404),
);

test.each([
  ["GET", "/healthz", 200],
  ["HEAD", "/healthz", 200],
  ["OPTIONS", "/healthz", 200],
  ["HEAD", "/try", 200],
  ["HEAD", "/api/predictions", 405],
  ["POST", "/try", 405],
  ["POST", "/api/classify", 415],
  ["GET", "/%zz", 404],
  ["OPTIONS", "*", 400],
])("%s %s answers %d, with the security headers", async (method, path, status) => {
  const headers = { "x-content-type-options": "nosniff", "cache-control": "no-store" };
  expect(await call(open.url, path, { method })).toMatchObject({ status, headers });
});

test("--help, which loads every command, loads no server", () => {
  const report = `process.on("exit", () => console.error(Object.keys(require.cache).join(" ")))`;
  const script = `${report}; process.argv.splice(1, 0, "undertone"); require("./bin/undertone.js")`;
  const { stderr } = spawnSync(process.execPath, ["-e", script, "--", "--help"], {
    cwd: packagePath(),
    encoding: "utf8",
  });
  expect(stderr).toContain("commander");
  expect(stderr).not.toMatch(/fastify|typebox/);
});
