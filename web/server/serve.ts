import { isIPv6, type AddressInfo } from "node:net";
import { InputError, messageOf } from "../../lib/errors";
import type { Logger } from "../../lib/process/log";
import { USUAL_PAGE_PORT, type MonitorSettings } from "../../lib/settings/monitor";
import { createApp } from "./app";
import { isLoopback } from "./guards";
import type { App, Site } from "./site";

export interface RunningSite {
  url: string;
  stop(): Promise<void>;
}

export async function serveSite(site: Site, settings: MonitorSettings, log: Logger): Promise<RunningSite> {
  const { host, token } = settings;
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(`Other machines could reach ${host}. Set UNDERTONE_TOKEN to a secret, or use 127.0.0.1.`);
  }
  const app = await createApp(site, token, log);
  await app.ready();
  const port = await listen(app, host, settings.port === undefined ? [USUAL_PAGE_PORT, 0] : [settings.port]);
  app.server.on("error", (error) => log.warn({ error: error.message }, "a connection could not be accepted"));
  const name = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return { url: `http://${isIPv6(name) ? `[${name}]` : name}:${port}`, stop: () => app.close() };
}

/** Listens on the first of `ports` that is free, and gives its number. */
export async function listen(app: App, host: string, [port, ...others]: number[]): Promise<number> {
  try {
    await app.listen({ host, port });
    return (app.server.address() as AddressInfo).port;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") {
      throw new InputError(`Cannot listen on ${host}, port ${port} (${messageOf(error)}). Check --host and --port.`);
    }
    if (others.length > 0) return listen(app, host, others);
    throw new InputError(`Port ${port} is in use. Choose another with --port, or --port 0 for any free one.`);
  }
}
