import { fetchJars, hasJars } from "./jars";
import { KAFKA_VERSION, kafkaVersionOf } from "./kafka-version";
import { launchStack, type LaunchedStack, type LaunchOptions } from "./launch";
import { withLock, type Attendance } from "./lock";
import { endTagged } from "./processes";
import { forgetAddress, readAddress, runningServers, stackId, standingFolder, type StackAddress } from "./stack-folder";
import { createThrowAwayFolder } from "./throw-away";
import { hasMaven, javaVersion } from "./tools";

const LEAST_JAVA = 17;

export type LocalStackOptions = LaunchOptions & Attendance;

export interface LocalStack extends StackAddress {
  folder: string;
  stop(): Promise<void>;
}

export type ThrowAwayStack = LocalStack & LaunchedStack;

/** What must be installed before `startLocalStack` can work. Maven is needed only until the jars are fetched. */
export function missingLocalTools(kafka: string = KAFKA_VERSION): string[] {
  return [
    ...(javaVersion() >= LEAST_JAVA ? [] : [`Java ${LEAST_JAVA} or later`]),
    ...(hasJars(kafka) || hasMaven() ? [] : ["Maven"]),
  ];
}

/** The address of the stack that `undertone local up` started, while all of it runs. */
export function findLocalStack(): StackAddress | undefined {
  const address = readAddress(standingFolder());
  const running = address ? runningServers(standingFolder()) : [];
  return running.includes("broker-0") && running.includes("registry") ? address : undefined;
}

/** Starts Kafka and a schema registry on loopback: a throw-away stack, or else the standing one unless it is up. */
export function startLocalStack(options: LocalStackOptions & { throwAway: true }): Promise<ThrowAwayStack>;
export function startLocalStack(options?: LocalStackOptions): Promise<LocalStack>;
export function startLocalStack(options: LocalStackOptions = {}): Promise<LocalStack> {
  return options.throwAway ? startThrowAway(options) : startStanding(options);
}

/** Stops the standing stack and keeps its data. Says whether anything was running. */
export function stopLocalStack(options: Attendance = {}): Promise<boolean> {
  return withLock(standingFolder(), options, () => shutDown(standingFolder()));
}

async function startThrowAway(options: LocalStackOptions): Promise<ThrowAwayStack> {
  await install(options, KAFKA_VERSION);
  const { folder, discard } = createThrowAwayFolder();
  try {
    return { ...(await launchStack(folder, options)), folder, stop: discard };
  } catch (error) {
    await discard();
    throw error;
  }
}

async function startStanding(options: LocalStackOptions): Promise<LocalStack> {
  const folder = standingFolder();
  const { brokers, registry } = await withLock(folder, options, async () => {
    const running = findLocalStack();
    if (running) return running;
    await install(options, kafkaVersionOf(folder));
    if (await shutDown(folder)) options.report?.("Stopped what was left of an earlier start");
    return launchStack(folder, { ...options, nodes: 1 });
  });
  return { brokers, registry, folder, stop: async () => void (await stopLocalStack()) };
}

async function install(options: Attendance, kafka: string): Promise<void> {
  const missing = missingLocalTools(kafka);
  if (missing.length > 0) {
    const advice = "or set KAFKA_BROKERS and SCHEMA_REGISTRY_URL to use a cluster of your own";
    throw new Error(`the local broker needs ${missing.join(" and ")} on the PATH: install that, ${advice}`);
  }
  await fetchJars(options, kafka);
}

async function shutDown(folder: string): Promise<boolean> {
  forgetAddress(folder);
  return (await endTagged(stackId(folder), "SIGTERM")) > 0;
}
