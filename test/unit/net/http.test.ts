import { httpFetch } from "../../../lib/net/http";
import { proxyFor } from "../../../lib/net/proxy";
import { closeServers, hangUp, inTurn, json, startServer } from "../../support/feed-servers";
import { isolateProxySettings, startProxy } from "../../support/proxy";

isolateProxySettings();
afterEach(closeServers);

describe("the choice of a proxy", () => {
  const env = { HTTPS_PROXY: "http://secure:1", HTTP_PROXY: "plain:2" };
  const hostFor = (url: string, more = {}) => proxyFor(new URL(url), { ...env, ...more })?.host;

  test("follows the scheme, and prefers lower-case names", () => {
    const urls = ["https://a.test", "wss://a.test", "http://a.test", "ws://a.test"];
    expect(urls.map((url) => hostFor(url))).toEqual(["secure:1", "secure:1", "plain:2", "plain:2"]);
    expect(hostFor("https://a.test", { https_proxy: "lower:3" })).toBe("lower:3");
    expect(hostFor("https://a.test", { HTTPS_PROXY: "" })).toBeUndefined();
  });

  test.each([
    ["", "http://localhost:8081", true],
    ["", "http://127.1.2.3", true],
    ["", "http://[::1]:80", true],
    ["", "http://127.0.0.1.a.test", false],
    ["*", "https://a.test", true],
    ["b.test, A.test", "https://api.a.test", true],
    [".a.test", "https://a.test", true],
    ["*.a.test", "https://api.a.test", true],
    ["a.test", "https://data.test", false],
    ["a.test:443", "https://a.test", true],
    ["a.test:8081", "https://a.test", false],
    ["10.0.0.0/8", "http://10.2.3.4:8081", true],
    ["10.0.0.0/8,10.0.0.0/99", "http://11.2.3.4", false],
    ["3.4", "http://11.2.3.4", false],
    ["[fd00::1]:80", "http://[fd00::1]", true],
    ["fd00::/8", "http://[fd00::1]", true],
  ])("with NO_PROXY=%j, %s is direct: %s", (NO_PROXY, url, isDirect) => {
    expect(hostFor(url, { NO_PROXY }) === undefined).toBe(isDirect);
  });

  test("refuses another kind of proxy, without echoing its password", () => {
    expect(() => hostFor("https://a.test", { HTTPS_PROXY: "socks5://me:secret@p:1" })).toThrow(
      /^HTTPS_PROXY must be the address of an HTTP proxy, such as http:\/\/proxy.example.com:3128.$/,
    );
  });
});

describe("httpFetch", () => {
  test("goes through the proxy with its credentials, and chooses again after a redirect", async () => {
    const direct = await startServer(json("moved here"));
    const behind = await startServer(inTurn(json("hello"), json("", 302, { location: direct.url })));
    const proxy = await startProxy(behind.url, "me:p@ss%");
    process.env.HTTP_PROXY = proxy.url.replace("//", "//me:p%40ss%@");
    expect(await (await httpFetch("http://a.test/x", { method: "POST", body: "hi" })).json()).toBe("hello");
    expect(await (await httpFetch("http://a.test/y")).json()).toBe("moved here");
    expect(proxy.asked).toEqual(["POST http://a.test/x", "GET http://a.test/y"]);
    expect(behind.calls[0].body).toBe("hi");
    expect(direct.calls[0].headers["proxy-authorization"]).toBeUndefined();
  });

  test.each(["http", "https"])("names a proxy that refuses an %s request", async (scheme) => {
    const proxy = await startProxy((await startServer(hangUp)).url, "me:pass");
    process.env.HTTP_PROXY = process.env.HTTPS_PROXY = proxy.url;
    await expect(httpFetch(`${scheme}://a.test`)).rejects.toThrow(/407.*through the proxy 127.0.0.1:\d+$/);
  });

  test("gives the reason for a failure, and a signal's own", async () => {
    const silent = await startServer(() => undefined);
    const timedOut = httpFetch(silent.url, { signal: AbortSignal.timeout(20) });
    await expect(timedOut).rejects.toMatchObject({ name: "TimeoutError" });
    closeServers();
    await expect(httpFetch(silent.url)).rejects.toThrow(/ECONNREFUSED|ECONNRESET|closed/);
  });
});
