import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { messageOf } from "../errors";
import { packagePath } from "../package-path";
import { DATASET_SETTINGS } from "../settings/dataset";
import { homePath } from "../settings/home";
import { resolveSettings } from "../settings/setting";
import { KAFKA_VERSION } from "./kafka-version";
import { withLock, type Attendance } from "./lock";
import { mavenProxySettings } from "./maven-proxy";
import { MAVEN, runTool } from "./tools";

const POM = packagePath("infra", "local", "pom.xml");
const UNFINISHED = "unfinished-";

/** Named after the versions in the pom, so that an upgrade fetches afresh. It appears whole or not at all. */
export function jarsFolder(kafka: string = KAFKA_VERSION): string {
  const versions = readFileSync(POM, "utf8")
    .replace("${kafka}", kafka)
    .match(/<version>.*<\/version>/g);
  return homePath("local", "jars", createHash("sha256").update(String(versions)).digest("hex").slice(0, 12));
}

export function hasJars(kafka: string): boolean {
  return ["kafka", "registry"].every((part) => existsSync(join(jarsFolder(kafka), part)));
}

export async function fetchJars(options: Attendance, kafka: string = KAFKA_VERSION): Promise<void> {
  if (hasJars(kafka)) return;
  const folder = jarsFolder(kafka);
  const parent = dirname(folder);
  // One lock for every version, because each fetch clears away all unfinished ones.
  await withLock(jarsFolder(), options, async () => {
    if (hasJars(kafka)) return;
    for (const name of readdirSync(parent)) if (name.startsWith(UNFINISHED)) remove(join(parent, name));
    const destination = mkdtempSync(join(parent, UNFINISHED));
    try {
      await runMaven(destination, kafka, options);
      remove(folder);
      renameSync(destination, folder);
    } finally {
      remove(destination);
    }
  });
}

async function runMaven(destination: string, kafka: string, { signal, report }: Attendance): Promise<void> {
  report?.("Fetching Apache Kafka and the Apicurio registry with Maven (about 150 MB, once)");
  const { offline } = resolveSettings(DATASET_SETTINGS);
  // Without --update-snapshots, Maven remembers a failed download for a day.
  const mode = offline ? "--offline" : "--update-snapshots";
  const args = [
    "--batch-mode",
    "--quiet",
    mode,
    "--file",
    POM,
    `-Ddestination=${destination}`,
    `-Dkafka=${kafka}`,
    "validate",
  ];
  // These would replace the user's own settings, which may name mirrors. In a file, a password stays off the command line.
  const proxies = existsSync(join(homedir(), ".m2", "settings.xml")) ? undefined : mavenProxySettings();
  const settings = join(destination, "settings.xml");
  if (proxies !== undefined) {
    writeFileSync(settings, proxies, { mode: 0o600 });
    args.unshift("--settings", settings);
  }
  try {
    await runTool(MAVEN, args, destination, signal);
  } catch (error) {
    signal?.throwIfAborted();
    const advice = offline
      ? "Unset UNDERTONE_OFFLINE to let it"
      : "Check the network and the proxy (HTTPS_PROXY, or ~/.m2/settings.xml if it exists), then try again";
    throw new Error(`Maven could not fetch Kafka and the registry. ${advice}.\n${messageOf(error)}`, { cause: error });
  } finally {
    remove(settings);
  }
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
