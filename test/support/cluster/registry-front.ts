import { createServer, request } from "node:http";
import { listen } from "../feed-servers";

/** A status and a JSON body, "reset" to drop the connection, or nothing to let the real registry answer. */
export type Override = [status: number, body: object] | "reset" | undefined;

/** Stands before the real registry on loopback, to answer some calls as another would. `closeServers` ends it. */
export async function startRegistryFront(registry: string) {
  const front = {
    url: "",
    /** Each call so far, such as `GET /subjects`. */
    calls: [] as string[],
    override: (_call: string): Override => undefined,
  };
  const server = createServer((incoming, outgoing) => {
    const { method, url, headers } = incoming;
    front.calls.push(`${method} ${url}`);
    const answer = front.override(`${method} ${url}`);
    if (answer === "reset") return void incoming.socket.destroy();
    if (answer) return void outgoing.writeHead(answer[0]).end(JSON.stringify(answer[1]));
    const onward = request(registry + url, { method, headers }, (real) =>
      real.pipe(outgoing.writeHead(real.statusCode!, real.headers)),
    );
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  });
  front.url = `http://${await listen(server)}`;
  return front;
}

/** A call to a registry that does not go through Undertone's own client. */
export async function callRegistry(registry: string, method: string, path: string, body?: object) {
  const headers = { "content-type": "application/vnd.schemaregistry.v1+json" };
  const response = await fetch(registry + path, { method, headers, body: body && JSON.stringify(body) });
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
  return response.json();
}
