import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startPostgres } from "../../../bench/export/postgres-server";
import { sleep } from "../../../lib/process/waiting";
import type { Command } from "../rig/command";
import { LIVE, type Rig } from "../rig/rig";
import { until } from "../rig/until";
import type { Outcome, Scenario } from "./scenario";

/** Runs `strike` while predictions keep coming, then a last export, and compares its ids with the topic's. */
async function underLoad(
  rig: Rig,
  args: string[],
  strike: (start: () => Command) => Promise<void>,
  ids: () => Promise<string[]>,
): Promise<Outcome> {
  await rig.publish();
  for (const stage of LIVE) rig.service(stage);
  await rig.feed();
  const stream = rig.stream();
  await strike(() => rig.start(["export", ...args, "--follow", "--interval", "1s"]));
  await stream.end("SIGTERM");
  const { posts } = await rig.audit();
  await rig.run("export", ...args);
  await rig.audit();
  const exported = await ids();
  const distinct = new Set(exported).size;
  assert.equal(exported.length, distinct, "the export repeated rows");
  return { posts, lost: rig.ledger.predictions - distinct, repeated: 0 };
}

async function killFolderExport(rig: Rig): Promise<Outcome> {
  const folder = mkdtempSync(join(tmpdir(), "undertone-export-"));
  let files = 0;
  const watcher = watch(folder, (_event, name) => (files += Number(name?.includes("staged"))));
  const untilWriting = (before = files) => until("the export is writing", () => files > before);

  async function strike(start: () => Command): Promise<void> {
    for (let round = 0; round < 2 * rig.scale.repeats; round++) {
      const victim = start();
      await untilWriting();
      await sleep(rig.random() * 30);
      await victim.end("SIGKILL");
    }
    if (rig.scale.repeats === 1) return;
    const frozen = start();
    await untilWriting();
    frozen.child.kill("SIGSTOP");
    const successor = start();
    await successor.untilLogged(/joined its group/);
    await untilWriting();
    frozen.child.kill("SIGCONT");
    await frozen.untilLogged(/joined its group/, 2);
    for (const member of [frozen, successor]) assert.equal(await member.end("SIGTERM"), 0, member.stderr);
  }

  async function ids(): Promise<string[]> {
    const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".jsonl"));
    const lines = paths.flatMap((path) => readFileSync(join(folder, path), "utf8").trimEnd().split("\n"));
    return lines.map((line) => JSON.parse(line).id);
  }

  return underLoad(rig, ["--to", folder, "--format", "jsonl"], strike, ids).finally(() => {
    watcher.close();
    rmSync(folder, { recursive: true });
  });
}

async function killDatabaseExport(rig: Rig): Promise<Outcome> {
  // The server then loses its last commits in a crash, which is the harder case.
  const server = await startPostgres(["synchronous_commit=off", "wal_writer_delay=10s"]);
  const { url, query } = await server.newDatabase();
  await query("CHECKPOINT");
  const rows = async () => Number((await query("SELECT count(*) FROM predictions").catch(() => []))[0]?.count ?? 0);

  async function untilMoreRows(): Promise<void> {
    const before = await rows();
    await until("the export is writing", async () => (await rows()) > before);
    await sleep(rig.random() * 200);
  }

  async function strike(start: () => Command): Promise<void> {
    for (let round = 0; round < rig.scale.repeats; round++) {
      const victim = start();
      await untilMoreRows();
      await server.crash();
      await victim.untilLogged(/will be tried again/);
      await server.start();
      await untilMoreRows();
      assert.equal(await victim.end("SIGKILL"), "SIGKILL");
      assert.ok(!victim.stderr.includes("s3cr3t"), "the export logged its password");
    }
  }

  const ids = async () => (await query("SELECT id FROM predictions")).map(({ id }) => String(id));
  return underLoad(rig, ["--to", url], strike, ids).finally(() => server.stop());
}

export const EXPORT_FAULTS: Scenario[] = [
  {
    name: "kill-export",
    fault: "An export to a folder is killed, or frozen, while it writes",
    short: "exactly-once",
    run: killFolderExport,
  },
  {
    name: "kill-database",
    fault: "PostgreSQL and its export are killed in turn",
    short: "at-least-once",
    run: killDatabaseExport,
  },
];
