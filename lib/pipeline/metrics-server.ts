import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf } from "../errors";
import type { ServiceContext } from "./service";

const DEFAULT_PORTS = Array.from({ length: 32 }, (_, index) => 9464 + index);

export interface MetricsServer {
  url: string;
  close(): void;
}

/**
 * Serves /metrics, /healthz and /readyz. A service that stops advancing exits, so a process that answers is alive.
 * It is ready while it is in its groups and reading, and a classifier only once it has a model.
 */
export async function serveMetrics(
  { metrics, transport }: ServiceContext,
  { metricsPort, metricsHost }: { metricsPort?: number; metricsHost: string },
  ready: () => boolean,
): Promise<MetricsServer> {
  const render = metrics.exporter(transport);

  async function answer(path: string): Promise<[status: number, body: string]> {
    if (path === "/metrics") return [200, await render()];
    if (path === "/healthz") return [200, "ok\n"];
    if (path === "/readyz") return ready() ? [200, "ready\n"] : [503, "not ready\n"];
    return [404, "Not found. Try /metrics, /healthz or /readyz.\n"];
  }

  const server = createServer((request, response) => {
    const headers = { "Content-Type": metrics.registry.contentType };
    answer(request.url?.split("?")[0] ?? "").then(
      ([status, body]) => response.writeHead(status, headers).end(body),
      (error) => response.writeHead(500, headers).end(messageOf(error)),
    );
  });
  await listen(server, metricsHost, metricsPort === undefined ? [...DEFAULT_PORTS, 0] : [metricsPort]);
  const host = metricsHost.includes(":") ? `[${metricsHost}]` : metricsHost;
  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    close: () => void server.close().closeAllConnections(),
  };
}

async function listen(server: Server, host: string, [port, ...others]: number[]): Promise<void> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    if (others.length > 0 && (error as NodeJS.ErrnoException).code === "EADDRINUSE")
      return listen(server, host, others);
    throw new Error(`cannot serve metrics on ${host}:${port} (${messageOf(error)}). Choose another --metrics-port.`);
  }
}
