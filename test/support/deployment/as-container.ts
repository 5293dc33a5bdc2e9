import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { freePort } from "../../../lib/local/ports";
import type { ComposeService } from "./compose-file";
import type { Image } from "./image";

const GRACE_MILLISECONDS = 20_000;

interface RunOptions {
  home: string;
  /** Added to the service's command. */
  args?: string[];
  input?: string;
}

export type Container = Awaited<ReturnType<typeof runAsContainer>>;

/**
 * Runs a compose service's command in its own environment, as a plain process. Only addresses differ: the cluster is
 * the test's, and what a container opens to its network is on loopback, at a free port.
 */
export async function runAsContainer(image: Image, service: ComposeService, { home, args = [], input }: RunOptions) {
  const cluster = Object.entries(process.env).filter(([name]) => /^(KAFKA|SCHEMA_REGISTRY)_/.test(name));
  const env: NodeJS.ProcessEnv = { PATH: process.env.PATH, HOME: home, ...image.environment };
  for (const [name, value] of Object.entries(service.environment!)) {
    env[name] = name.endsWith("_PORT") ? `${await freePort()}` : value.replace("0.0.0.0", "127.0.0.1");
  }
  const options = { cwd: image.folder, env: Object.assign(env, Object.fromEntries(cluster)) };
  const [program, ...words] = [...(service.entrypoint ?? image.entrypoint), ...service.command!, ...args];
  const child = spawn(program, words, options);
  child.stdin.on("error", () => undefined).end(input);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const exited = once(child, "close").then(([status]) => ({ status, output }));
  return {
    env,
    exited,
    /** Rejects unless the service's own health check passes. */
    async checkHealth() {
      const [, command, ...rest] = service.healthcheck!.test;
      await promisify(execFile)(command, rest, options).catch((cause) => {
        throw new Error(`${service.command} is not healthy:\n${output}`, { cause });
      });
    },
    stop() {
      child.kill("SIGTERM");
      const timer = setTimeout(() => child.kill("SIGKILL"), GRACE_MILLISECONDS);
      return exited.finally(() => clearTimeout(timer));
    },
  };
}
