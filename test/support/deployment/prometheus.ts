import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../../lib/local/ports";
import { packagePath } from "../../../lib/package-path";
import { eventually } from "../eventually";
import { readYaml } from "./compose-file";

export interface Series {
  labels: Record<string, string>;
  values: number[];
}

export type Prometheus = Awaited<ReturnType<typeof startPrometheus>>;

/** Real Prometheus, with the compose stack's job and rules. It scrapes every second, and a file stands in for DNS. */
export async function startPrometheus(folder: string) {
  const address = `127.0.0.1:${await freePort()}`;
  const targetsFile = join(folder, "targets.json");
  const { rule_files, scrape_configs } = readYaml("infra/prometheus/prometheus.yml");
  const config = {
    global: { scrape_interval: "1s", evaluation_interval: "1s" },
    rule_files: rule_files.map((name: string) => packagePath("infra/prometheus", name)),
    scrape_configs: [{ job_name: scrape_configs[0].job_name, file_sd_configs: [{ files: [targetsFile] }] }],
  };
  mkdirSync(folder);
  writeFileSync(join(folder, "prometheus.yml"), JSON.stringify(config));
  const child = spawn(
    "prometheus",
    ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`],
    {
      cwd: folder,
      stdio: "ignore",
    },
  );
  const exited = once(child, "exit");

  async function ask<Data>(path: string, parameters: Record<string, string> = {}): Promise<Data> {
    const response = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    const { error, data } = (await response.json()) as { error?: string; data: Data };
    if (error) throw new Error(`${error} in ${JSON.stringify(parameters)}`);
    return data;
  }

  await eventually(() => ask("rules"));
  return {
    ask,
    scrape(ports: string[]) {
      writeFileSync(`${targetsFile}.new`, JSON.stringify([{ targets: ports.map((port) => `127.0.0.1:${port}`) }]));
      renameSync(`${targetsFile}.new`, targetsFile);
    },
    /** The values now, or with `since`, one a second from then until now. */
    async query(query: string, since?: number): Promise<Series[]> {
      type Sample = [time: number, value: string];
      type Answer = { result: { metric: Series["labels"]; value: Sample; values?: Sample[] }[] };
      const range = { start: `${Math.floor((since ?? 0) / 1000)}`, end: `${Date.now() / 1000}`, step: "1" };
      const { result } = await (since
        ? ask<Answer>("query_range", { query, ...range })
        : ask<Answer>("query", { query }));
      return result.map(({ metric, value, values = [value] }) => ({
        labels: metric,
        values: values.map(([, text]) => Number(text)),
      }));
    },
    async stop() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}
