import type { ServerResponse } from "node:http";
import { RegistryApi, RegistryError } from "../../../lib/pipeline/registry/registry-api";
import type { ClusterSettings } from "../../../lib/settings/cluster";
import { closeServers, startServer } from "../../support/feed-servers";

afterEach(closeServers);

// A status of 400 makes a dead letter, so no failure of the network may look like one.
test.each<[string, (response: ServerResponse) => void, number | undefined, RegExp]>([
  ["a dropped connection", (response) => response.destroy(), undefined, /^socket hang up$/],
  ["a page", (response) => response.end("<html>"), undefined, /not a schema registry/],
  ["a refusal", (response) => response.writeHead(400).end('{"message":"no\\nsuch id"}'), 400, /^HTTP 400: no such id$/],
  ["a proxy's error page", (response) => response.writeHead(502).end("<html>"), 502, /^HTTP 502$/],
])("%s, in answer to a schema's id, is told from the others", async (_title, answer, status, message) => {
  const { url, calls } = await startServer(answer);
  const api = new RegistryApi({ registry: url, registryUsername: "me", registryPassword: "a:b" } as ClusterSettings);
  const error = (await api.byId(7).catch((own: unknown) => own)) as Error;
  expect([error instanceof RegistryError ? error.status : undefined, error.message]).toEqual([
    status,
    expect.stringMatching(message),
  ]);
  expect(calls.map(({ headers }) => headers.authorization)).toEqual([`Basic ${btoa("me:a:b")}`]);
});
