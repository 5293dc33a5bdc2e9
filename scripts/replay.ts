// `make replay`: sends Sentiment140 into a running pipeline, so that the dashboards have something to show.
import { Command } from "commander";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { parsedBy } from "../cli/flags";
import { InputError, messageOf } from "../lib/errors";
import { interruptSignal } from "../lib/process/interrupt";
import { packagePath } from "../lib/package-path";
import { startProgress } from "../lib/process/progress";
import { positiveNumber } from "../lib/settings/parsers";
import { findSentiment140 } from "../lib/sources/datasets/sentiment140";
import { requireCluster, withCluster } from "../lib/pipeline/connect";
import { HOPS } from "../lib/pipeline/topology";

async function replay({ rate }: { rate: number }): Promise<void> {
  await requireServices();
  const signal = interruptSignal();
  const progress = startProgress("Finding data");
  const data = await findSentiment140({ signal, onProgress: progress.update }).finally(progress.stop);
  if (data.origin === "sample") console.error(`Replaying the bundled, model-written sample, because ${data.reason}`);
  console.error("Sending the training posts");
  await ingest([data.train, "--corpus", data.origin === "sample" ? "sample" : "sentiment140"], signal);
  console.error(`Sending the test posts, ${rate} a second`);
  await ingest([data.test, "--rate", String(rate)], signal);
}

async function requireServices(): Promise<void> {
  const groups = await withCluster(requireCluster(), "replay", ({ transport }) =>
    Promise.all(HOPS.map((hop) => transport.describeGroup(hop))),
  );
  // A classifier joins its group only once it has a model, which this replay may be about to give it. `trends` is optional.
  const idle = HOPS.filter(
    ({ stage }, index) => !["classify", "trends"].includes(stage) && groups[index].members === 0,
  );
  if (idle.length === 0) return;
  const stages = [...new Set(idle.map(({ stage }) => stage))].join(", ");
  throw new Error(`nothing is running ${stages}. Start the services with \`undertone run all\` or \`make up\`.`);
}

async function ingest(args: string[], signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  const child = spawn(process.execPath, [packagePath("bin", "undertone.js"), "ingest", ...args], { stdio: "inherit" });
  signal.addEventListener("abort", () => child.kill());
  const [status] = (await once(child, "exit")) as [number | null];
  // It has said what went wrong.
  if (status !== 0) process.exit(status ?? 1);
}

new Command("replay")
  .option("--rate <posts>", "test posts a second", parsedBy(positiveNumber), 100)
  .action(replay)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`undertone: ${messageOf(error)}`);
    process.exit(error instanceof InputError ? 2 : 1);
  });
