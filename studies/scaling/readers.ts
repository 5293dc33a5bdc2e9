import { spawn, spawnSync } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { replaceFile } from "../../lib/process/replace-file";
import { freePort, LOOPBACK } from "../../lib/local/ports";
import { sleep } from "../../lib/process/waiting";
import { until } from "../../lib/pipeline/drained";
import { createFailure } from "../../lib/process/failure";
import type { Subscription } from "../../lib/stream/transport";
import { METRIC_NAMES, parseMetrics, type MetricsReader, type Reading } from "./readings";

/** Each scrape makes a service ask Kafka for every group's lag, so more frequent ones would slow what they measure. */
const SCRAPE_INTERVAL = "2s";

export async function scrape(url: string, signal: AbortSignal): Promise<string> {
  return (await fetch(`${url}/metrics`, { signal })).text();
}

export function scrapingReader(signal: AbortSignal): MetricsReader {
  async function read(url: string): Promise<Reading[]> {
    return parseMetrics(await scrape(url, signal), new URL(url).host, performance.now() / 1000);
  }
  return async (urls, seconds) => {
    const before = await Promise.all(urls.map(read));
    await sleep(1000 * seconds, signal);
    return [...before, ...(await Promise.all(urls.map(read)))].flat();
  };
}

export function hasPrometheus(): boolean {
  return spawnSync("prometheus", ["--version"]).status === 0;
}

export interface Prometheus extends Subscription {
  /** Has it scrape these from now on. It takes a few seconds to begin. */
  watch(urls: string[]): Promise<void>;
  read: MetricsReader;
}

interface QueryAnswer {
  data: { result: { metric: Record<string, string>; values: [number, string][] }[] };
}

/** A throw-away server, as no other could know the ports of the study's processes. */
export async function startPrometheus(signal: AbortSignal): Promise<Prometheus> {
  const folder = await mkdtemp(join(tmpdir(), "undertone-prometheus-"));
  const [targets, address] = [join(folder, "targets.json"), `${LOOPBACK}:${await freePort()}`];
  const job = { job_name: "undertone", scrape_interval: SCRAPE_INTERVAL, file_sd_configs: [{ files: [targets] }] };
  await writeFile(join(folder, "prometheus.yml"), JSON.stringify({ scrape_configs: [job] }));
  const flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`];
  const server = spawn("prometheus", flags, { cwd: folder, stdio: "ignore" });
  const { failed, fail } = createFailure();
  const closed = new Promise((resolve) => server.on("error", fail).on("close", resolve));
  let stopping = false;
  void closed.then((status) => stopping || fail(new Error(`Prometheus ended with status ${String(status)}`)));

  async function query(expression: string): Promise<QueryAnswer["data"]["result"]> {
    const response = await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(expression)}`, { signal });
    if (!response.ok) throw new Error(`Prometheus answered ${response.status} to ${expression}`);
    return ((await response.json()) as QueryAnswer).data.result;
  }
  return {
    failed,
    async watch(urls) {
      await replaceFile(targets, JSON.stringify([{ targets: urls.map((url) => new URL(url).host) }]));
    },
    async read(urls, seconds) {
      await until(async () => {
        const scraped = (await query("up").catch(() => [])).map(({ metric }) => metric.instance);
        return urls.every((url) => scraped.includes(new URL(url).host));
      }, signal);
      await sleep(1000 * seconds, signal);
      const series = await query(`{__name__=~"${METRIC_NAMES.join("|")}"}[${Math.round(1000 * seconds)}ms]`);
      return series.flatMap(({ metric: { __name__: name, instance, ...labels }, values }) =>
        values.map(([time, value]) => ({ name, labels, instance, seconds: time, value: Number(value) })),
      );
    },
    async stop() {
      stopping = true;
      server.kill("SIGTERM");
      await closed;
      await rm(folder, { recursive: true, force: true });
    },
  };
}
