import { createServer, request as forward, type IncomingMessage } from "node:http";
import { connect } from "node:net";
import { listen } from "./feed-servers";

/** An HTTP proxy on loopback. It resolves no name: every request goes to the port of `target`, also on loopback. */
export async function startProxy(target: string, credentials?: string) {
  const port = Number(new URL(target).port);
  const asked: string[] = [];
  function admits({ method, url, headers }: IncomingMessage) {
    asked.push(`${method} ${url}`);
    return !credentials || headers["proxy-authorization"] === `Basic ${btoa(credentials)}`;
  }
  const server = createServer((request, response) => {
    if (!admits(request)) return void response.writeHead(407).end();
    const { pathname, search } = new URL(request.url!);
    const { method, headers } = request;
    const onward = forward({ host: "127.0.0.1", port, path: pathname + search, method, headers, agent: false });
    onward.on("response", (answer) => answer.pipe(response.writeHead(answer.statusCode!, answer.headers)));
    request.pipe(onward.on("error", () => response.destroy()));
  });
  server.on("connect", (request, client) => {
    if (!admits(request)) return void client.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
    const onward = connect(port, "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
    client.on("error", () => onward.destroy()).pipe(onward);
    onward.on("error", () => client.destroy()).pipe(client);
  });
  return { url: `http://${await listen(server)}`, asked };
}

/** Runs each test of the file with no proxy settings but those that it sets. */
export function isolateProxySettings() {
  const clear = () =>
    Object.keys(process.env).forEach((name) => /_proxy$/i.test(name) && Reflect.deleteProperty(process.env, name));
  beforeEach(clear);
  afterEach(clear);
}
