// A relay is a program that takes `send FILE TOPIC` or `hop FROM TO`. It prints a line once it has read its file or
// joined its group, and ends when its standard input closes.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { MAVEN } from "../../lib/local/tools";
import { packagePath } from "../../lib/package-path";
import { createFailure } from "../../lib/process/failure";
import { HOPS } from "../../lib/pipeline/topology";
import { clusterEnv } from "../../services/launch/service-process";
import type { Bench } from "./bench";
import type { Rig } from "./rig";

export interface Relay {
  name: string;
  command: string[];
  /** Its working directory. */
  folder?: string;
}

export const KAFKAJS_RELAY: Relay = {
  name: "kafkajs",
  command: [process.execPath, join(__dirname, "kafkajs-relay.js")],
};

/** Fetched and compiled among the working files. */
export function streamsRelay(bench: Bench): Relay {
  const [source, folder] = [packagePath("bench", "peers", "kafka-streams"), bench.path("kafka-streams")];
  if (!existsSync(folder)) {
    const copy = ["dependency:copy-dependencies", `-DoutputDirectory=${folder}`];
    execFileSync(MAVEN, ["--batch-mode", "--quiet", "--file", join(source, "pom.xml"), ...copy]);
  }
  const classPath = ["-cp", [folder, join(folder, "*")].join(delimiter)];
  execFileSync("javac", [...classPath, "-d", folder, join(source, "Relay.java")]);
  // The parallel collector gave it more throughput than the default one.
  return { name: "Kafka Streams", command: ["java", "-XX:+UseParallelGC", ...classPath, "Relay"], folder };
}

/** The relay's three hops, on the live lane's topics. */
export async function startHops(rig: Rig, relay: Relay): Promise<void> {
  const { prefix } = rig.cluster;
  const hops = HOPS.filter(({ lane }) => lane === "live");
  await Promise.all(hops.map(({ from, to }) => start(rig, relay, ["hop", prefix + from, prefix + to])));
}

/** Resolves as the first post is about to be sent. */
export function startSending(rig: Rig, relay: Relay, file: string): Promise<void> {
  return start(rig, relay, ["send", file, `${rig.cluster.prefix}posts`]);
}

async function start(rig: Rig, { name, command: [program, ...flags], folder }: Relay, args: string[]): Promise<void> {
  const env = { ...process.env, ...clusterEnv(rig.cluster) };
  const child = spawn(program, [...flags, ...args], { env, cwd: folder, stdio: ["pipe", "pipe", "inherit"] });
  const { failed, fail } = createFailure();
  const exited = once(child, "exit").then(() => fail(new Error(`a process of the ${name} relay ended`)));
  rig.pipeline.own({
    failed,
    stop() {
      child.stdin.end();
      return exited;
    },
  });
  await Promise.race([once(child.stdout, "data"), failed]);
}
