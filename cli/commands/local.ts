import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { findLocalStack, startLocalStack, stopLocalStack } from "../../lib/local/local-stack";
import { runningServers, standingFolder, type StackAddress } from "../../lib/local/stack-folder";
import { interruptSignal } from "../../lib/process/interrupt";
import { LOCAL_SETTINGS } from "../../lib/settings/local";
import { resolveSettings } from "../../lib/settings/setting";
import { addExamples, addSettingFlags } from "../flags";

interface Flags {
  json?: boolean;
}

export function define(command: Command): void {
  command.description("Run Kafka and a schema registry on this machine, without Docker");
  addExamples(command, "undertone local up", "undertone local status --json", "undertone local down");

  const upCommand = command
    .command("up")
    .description("Start them on loopback, where other commands find them (needs Java 17, and Maven the first time)")
    .option("--json", "Print the addresses as JSON")
    .action(up);
  addExamples(addSettingFlags(upCommand, LOCAL_SETTINGS), "undertone local up --kafka-port 19092");

  const downCommand = command.command("down").description("Stop them; topics and schemas are kept").action(down);
  addExamples(downCommand, "undertone local down");

  const statusCommand = command
    .command("status")
    .description("Say whether they are running, and where")
    .option("--json", "Print JSON: running, brokers, registry, folder")
    .action((flags: Flags) => print(findLocalStack(), flags));
  addExamples(statusCommand, "undertone local status --json");
}

async function up(flags: Flags): Promise<void> {
  const ports = resolveSettings(LOCAL_SETTINGS, flags);
  const signal = interruptSignal();
  const stack = await startLocalStack({ ...ports, signal, report }).catch((error: unknown) => {
    throw signal.aborted ? new Error("interrupted; nothing that this command started is left running") : error;
  });
  const elsewhere = (port: number | undefined, actual: string): boolean => port !== undefined && `${port}` !== actual;
  if (elsewhere(ports.kafkaPort, stack.brokers[0].split(":")[1]) || elsewhere(ports.registryPort, portOf(stack))) {
    const where = `${stack.brokers[0]} and ${stack.registry}`;
    throw new InputError(`already running on other ports (${where}): run "undertone local down" first`);
  }
  print(stack, flags);
}

function portOf({ registry }: StackAddress): string {
  return new URL(registry).port || "80";
}

async function down(): Promise<void> {
  const stopped = await stopLocalStack({ report });
  console.log(stopped ? `Stopped. Topics and schemas are kept in ${standingFolder()}` : "Nothing was running.");
}

function print(stack: StackAddress | undefined, { json }: Flags): void {
  const folder = standingFolder();
  if (json) {
    const { brokers = [], registry = null } = stack ?? {};
    console.log(JSON.stringify({ running: stack !== undefined, brokers, registry, folder }));
  } else if (stack) {
    console.log(`Kafka     ${stack.brokers.join(",")}\nRegistry  ${stack.registry}\nData      ${folder}`);
  } else if (runningServers(folder).length > 0) {
    console.log(`Still starting, or only partly running. "undertone local up" repairs it; the logs are in ${folder}`);
  } else {
    console.log('Not running. Start it with "undertone local up".');
  }
}

function report(message: string): void {
  process.stderr.write(`${message}\n`);
}
