import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sleep } from "../process/waiting";
import { endTagged, tagArgument } from "./processes";
import { complaintIn } from "./tools";

const START_SECONDS = 180;

/** One broker, or the registry. It keeps its ports and its data from one start to the next. */
export interface LocalServer {
  /** Returns when it serves requests. */
  start(signal?: AbortSignal): Promise<void>;
  /** An orderly shutdown. */
  stop(): Promise<void>;
  /** A crash: SIGKILL. */
  kill(): Promise<void>;
}

export interface JavaProgram {
  title: string;
  tag: string;
  /** Its working folder. Its own paths are relative to this, so no character in a user's path needs escaping. */
  folder: string;
  args: string[];
  /** Its own log is the witness: an answer on its port could come from another program. */
  readyLines: string[];
  prepare?(signal?: AbortSignal): Promise<void>;
}

export class PortTakenError extends Error {}

/** The quick compiler and the serial collector start soonest, and leave a laptop's cores to the pipeline. */
export function javaArguments(tag: string, heapMegabytes: number): string[] {
  const memory = ["-Xms64m", `-Xmx${heapMegabytes}m`, "-XX:+UseSerialGC", "-XX:+ExitOnOutOfMemoryError"];
  return [
    tagArgument(tag),
    ...memory,
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-Djava.net.preferIPv4Stack=true",
  ];
}

export function javaServer(program: JavaProgram): LocalServer {
  return {
    start: (signal) => launch(program, signal),
    stop: async () => void (await endTagged(program.tag, "SIGTERM")),
    kill: async () => void (await endTagged(program.tag, "SIGKILL")),
  };
}

async function launch(program: JavaProgram, signal?: AbortSignal): Promise<void> {
  mkdirSync(program.folder, { recursive: true });
  await program.prepare?.(signal);
  signal?.throwIfAborted();
  const logPath = join(program.folder, "server.log");
  const log = openSync(logPath, "w");
  // Detached, so that it outlives `local up`, and so that Ctrl-C lets services drain before their broker goes.
  const child = spawn("java", program.args, { cwd: program.folder, detached: true, stdio: ["ignore", log, log] });
  closeSync(log);
  child.unref();
  await once(child, "spawn");
  try {
    await untilReady(program, logPath, () => (child.exitCode ?? child.signalCode) !== null, signal);
  } catch (error) {
    child.kill("SIGKILL");
    throw error;
  }
}

async function untilReady(program: JavaProgram, logPath: string, hasEnded: () => boolean, signal?: AbortSignal) {
  const deadline = Date.now() + START_SECONDS * 1000;
  for (;;) {
    await sleep(100, signal);
    signal?.throwIfAborted();
    const output = readFileSync(logPath, "utf8");
    if (/Address already in use|seems to be in use/.test(output)) {
      throw new PortTakenError(`another program took a port of ${program.title} while it started; see ${logPath}`);
    }
    if (hasEnded()) throw new Error(`${program.title} stopped while starting; see ${logPath}\n${complaintIn(output)}`);
    if (program.readyLines.every((line) => output.includes(line))) return;
    if (Date.now() > deadline) throw new Error(`${program.title} did not start in ${START_SECONDS} s; see ${logPath}`);
  }
}
