import assert from "node:assert/strict";
import { fork, type ChildProcess } from "node:child_process";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { packagePath } from "../../../lib/package-path";
import { until } from "./until";

export interface CommandOptions {
  env?: NodeJS.ProcessEnv;
  /** A script of test/faults/bugs, loaded before the command. */
  bug?: string;
}

export interface Interference {
  /** The name of a Kafka request. */
  request: string;
  /** Text that its bytes must contain. */
  about?: string;
  action: "die-after" | "freeze-before" | "never-answer" | "lose-answer";
}

/** Options for a command whose first such request goes wrong. */
export function interfering(interference: Interference): CommandOptions {
  return { bug: "interfere", env: { INTERFERE: JSON.stringify({ about: "", ...interference }) } };
}

const living = new Set<ChildProcess>();
process.on("exit", () => living.forEach((child) => child.kill("SIGKILL")));

/** One process of the built `undertone`. */
export class Command {
  stdout = "";
  stderr = "";
  /** The exit status, or the signal that ended it. */
  ending: number | string | undefined;
  /** Whether the suite has asked it to end. */
  dismissed = false;
  readonly child: ChildProcess;
  private metricsUrl: string | undefined;

  constructor(
    readonly args: string[],
    { env, bug }: CommandOptions = {},
  ) {
    const execArgv = bug === undefined ? [] : ["--require", packagePath("test", "faults", "bugs", `${bug}.js`)];
    this.child = fork(packagePath("bin", "undertone.js"), args, { env, execArgv, silent: true });
    living.add(this.child);
    this.child.stdin!.on("error", () => undefined);
    this.child.stdout!.setEncoding("utf8").on("data", (text) => (this.stdout += text));
    this.child.stderr!.setEncoding("utf8").on("data", (text) => (this.stderr += text));
    this.child.on("message", (message: { metricsUrl: string }) => (this.metricsUrl = message.metricsUrl));
    this.child.on("close", (status, signal) => {
      living.delete(this.child);
      this.ending = status ?? String(signal);
    });
  }

  /** Writes to its standard input, and leaves that open. */
  write(chunks: Iterable<string>): Promise<void> {
    return pipeline(Readable.from(chunks, { highWaterMark: 1 }), this.child.stdin!, { end: false });
  }

  async ended(): Promise<number | string> {
    await until(`${this.args.join(" ")} ends`, () => this.ending !== undefined);
    return this.ending!;
  }

  /** Closes its input, and gives its output once it has succeeded. */
  async finish(): Promise<string> {
    this.child.stdin!.end();
    assert.equal(await this.ended(), 0, `${this.args.join(" ")} failed: ${this.stderr}`);
    return this.stdout;
  }

  end(signal: "SIGKILL" | "SIGTERM"): Promise<number | string> {
    this.dismissed = true;
    this.child.kill(signal);
    return this.ended();
  }

  /** The lines of its log that match. */
  logged(pattern: RegExp): string[] {
    return this.stderr.split("\n").filter((line) => pattern.test(line));
  }

  async untilLogged(pattern: RegExp, times = 1): Promise<void> {
    await until(`${this.args.join(" ")} logs ${pattern}`, () => this.logged(pattern).length >= times);
  }

  async untilReady(): Promise<void> {
    await until(`${this.args.join(" ")} is ready`, async () => (await this.get("/readyz")) === "ready\n");
  }

  /** The sum of the series of a metric whose labels contain `label`. */
  async metric(name: string, label = ""): Promise<number> {
    const lines = (await this.get("/metrics")).split("\n");
    const series = lines.filter((line) => line.startsWith(`undertone_${name}{`) && line.includes(label));
    return series.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
  }

  private async get(path: string): Promise<string> {
    const url = await until(`${this.args.join(" ")} has started`, () => this.metricsUrl);
    return (await fetch(url + path)).text();
  }
}
