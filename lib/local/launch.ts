import { InputError } from "../errors";
import { flagName } from "../settings/setting";
import { LOCAL_SETTINGS, USUAL_PORTS } from "../settings/local";
import { createBroker, type BrokerOptions, type NodePorts } from "./broker";
import { PortTakenError, type LocalServer } from "./java-server";
import type { Attendance } from "./lock";
import { freePort, isFree, LOOPBACK } from "./ports";
import { endTagged } from "./processes";
import { createRegistry, registryUrl } from "./registry";
import { stackId, writeAddress, type StackAddress } from "./stack-folder";

const ATTEMPTS = 3;

export interface LaunchOptions extends BrokerOptions, Attendance {
  /** Free ports and a data folder of its own, all gone on `stop` or when this process ends. */
  throwAway?: boolean;
  kafkaPort?: number;
  registryPort?: number;
  /** The number of brokers in a throw-away stack. Three give three replicas, and survive the loss of one. */
  nodes?: number;
}

export interface LaunchedStack extends StackAddress {
  /** Every broker's address on each of the extra listeners. */
  listeners: Record<string, string[]>;
  /** `brokers[i]` has node id i. */
  servers: { brokers: LocalServer[]; registry: LocalServer };
}

/** Starts every server on the data in `folder`. After a failure or an interruption none is left running. */
export async function launchStack(folder: string, options: LaunchOptions): Promise<LaunchedStack> {
  for (let attempt = 1; ; attempt++) {
    const stack = await planStack(folder, options);
    options.report?.("Starting Kafka and the schema registry");
    try {
      await startTogether([...stack.servers.brokers, stack.servers.registry], options.signal);
      writeAddress(folder, stack);
      return stack;
    } catch (error) {
      await endTagged(stackId(folder), "SIGKILL");
      if (!(error instanceof PortTakenError) || attempt === ATTEMPTS) throw error;
    }
  }
}

/** The first failure calls off the others, and is thrown once they have given up. */
async function startTogether(servers: LocalServer[], signal?: AbortSignal): Promise<void> {
  const failure = new AbortController();
  const interrupt = (): void => failure.abort(signal?.reason);
  signal?.throwIfAborted();
  signal?.addEventListener("abort", interrupt);
  await Promise.all(servers.map((server) => server.start(failure.signal).catch((error) => failure.abort(error))));
  signal?.removeEventListener("abort", interrupt);
  failure.signal.throwIfAborted();
}

async function planStack(folder: string, options: LaunchOptions): Promise<LaunchedStack> {
  const extra = Object.keys(options.listeners ?? {});
  const nodes: NodePorts[] = [];
  for (let index = 0; index < (options.nodes ?? 1); index++) {
    const ports: NodePorts = { PLAINTEXT: index === 0 ? await choosePort("kafka", options) : await freePort() };
    for (const name of ["CONTROLLER", ...extra]) ports[name] = await freePort();
    nodes.push(ports);
  }
  const registryPort = await choosePort("registry", options);
  const addressesOn = (listener: string): string[] => nodes.map((ports) => `${LOOPBACK}:${ports[listener]}`);
  return {
    brokers: addressesOn("PLAINTEXT"),
    registry: registryUrl(registryPort),
    listeners: Object.fromEntries(extra.map((name) => [name, addressesOn(name)])),
    servers: {
      brokers: nodes.map((_ports, index) => createBroker(folder, nodes, index, options)),
      registry: createRegistry(folder, registryPort),
    },
  };
}

async function choosePort(server: "kafka" | "registry", options: LaunchOptions): Promise<number> {
  const key = `${server}Port` as const;
  const [chosen, usual] = [options[key], USUAL_PORTS[server]];
  const other = server === "kafka" ? options.registryPort : options.kafkaPort;
  if (chosen !== undefined) {
    if (chosen === other) throw new InputError(`Kafka and the registry cannot share port ${chosen}: give each its own`);
    if (await isFree(chosen)) return chosen;
    const setting = `${flagName(key)} or ${LOCAL_SETTINGS[key].env}`;
    throw new Error(`port ${chosen} is busy or reserved: stop what uses it, or choose another with ${setting}`);
  }
  if (options.throwAway) return freePort();
  if (usual !== other && (await isFree(usual))) return usual;
  const port = await freePort();
  options.report?.(`Port ${usual} is busy, so ${server === "kafka" ? "Kafka" : "the registry"} takes ${port}`);
  return port;
}
