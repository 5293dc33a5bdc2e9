import type { ClusterSettings } from "../../../lib/settings/cluster";
import { LastingError } from "../../../lib/kafka/outage";
import { cached, clientCredentialsTokens } from "../../../lib/kafka/tokens";
import { closeServers, startServer } from "../../support/feed-servers";
import { isolateProxySettings, startProxy } from "../../support/proxy";

isolateProxySettings();
afterEach(closeServers);

const tokensFrom = (oauthTokenUrl: string) =>
  clientCredentialsTokens({
    oauthTokenUrl,
    oauthClientId: "a:b",
    oauthClientSecret: "c é",
    oauthScope: "x y",
  } as ClusterSettings);

test("a token is shared, renewed before its end, and used to its end while its source is away", async () => {
  let [now, issued, isAway] = [0, 0, false];
  const source = async () => (isAway ? Promise.reject(new Error("away")) : { value: `t${++issued}`, lifetimeMs: 1e6 });
  const token = cached(source, () => now);
  const at = (time: number) => ((now = time), token());
  expect([await Promise.all([at(0), at(0)]), await at(799_000), await at(801_000)]).toEqual([["t1", "t1"], "t1", "t2"]);
  isAway = true;
  expect(await at(1_800_000)).toBe("t2");
  await expect(at(1_802_000)).rejects.toThrow("away");
});

test("the request is RFC 6749's, and goes through the proxy", async () => {
  const server = await startServer((response) => response.end('{"access_token":"t","expires_in":"300"}'));
  const proxy = await startProxy(server.url);
  process.env.HTTP_PROXY = proxy.url;
  expect(await tokensFrom("http://login.test/token")()).toEqual({ value: "t", lifetimeMs: 300_000 });
  expect(proxy.asked).toEqual(["POST http://login.test/token"]);
  const authorization = `Basic ${btoa("a%3Ab:c%20%C3%A9")}`;
  expect(server.calls).toMatchObject([{ headers: { authorization }, body: "grant_type=client_credentials&scope=x+y" }]);
});

test.each([
  [503, false],
  [429, false],
  [401, true],
  [200, true],
])("HTTP %d with no token is lasting: %s", async (status, isLasting) => {
  const server = await startServer((response) => response.writeHead(status).end("<html>"));
  const error = await tokensFrom(server.url)().catch((thrown) => thrown);
  expect([error.message, error instanceof LastingError]).toEqual([
    expect.stringContaining(`HTTP ${status}`),
    isLasting,
  ]);
});
