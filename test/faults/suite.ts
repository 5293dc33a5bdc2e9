// make test-faults ARGS="[--short] [--mode MODE] [--seed N] [--seeds COUNT] [--posts N] [SCENARIO…]"
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { messageOf } from "../../lib/errors";
import type { ThrowAwayStack } from "../../lib/local/local-stack";
import { oneOf, wholeNumber } from "../../lib/settings/parsers";
import { sum } from "./rig/observer";
import { MODES, Rig, type Mode, type Scale } from "./rig/rig";
import { report, runProgram, saveLogs, startStack } from "./rig/workshop";
import { BUILD_FAULTS } from "./scenarios/builds";
import { EXPORT_FAULTS } from "./scenarios/export";
import { MODEL_FAULTS } from "./scenarios/models";
import { POISON_FAULTS } from "./scenarios/poison";
import { PROCESS_FAULTS } from "./scenarios/processes";
import type { Outcome, Scenario } from "./scenarios/scenario";
import { SERVER_FAULTS } from "./scenarios/servers";
import { STATE_FAULTS } from "./scenarios/state";
import { TRANSACTION_FAULTS } from "./scenarios/transactions";
import { TRANSFORMER_FAULTS } from "./scenarios/transformer";

const SCENARIOS = [
  ...PROCESS_FAULTS,
  ...TRANSACTION_FAULTS,
  ...BUILD_FAULTS,
  ...MODEL_FAULTS,
  ...TRANSFORMER_FAULTS,
  ...POISON_FAULTS,
  ...STATE_FAULTS,
  ...EXPORT_FAULTS,
  ...SERVER_FAULTS,
];
const FULL = { posts: 200_000, repeats: 3 };
const SHORT = { posts: 40_000, repeats: 1 };
const MIN_POSTS = 4000;

interface Run {
  scenario: Scenario;
  mode: Mode;
  scale: Scale;
}

interface Result extends Partial<Outcome>, Pick<Scenario, "name"> {
  mode: Mode;
  seed: number;
  restarts: number;
  seconds: number;
  failure?: string;
}

function plannedRuns(): Run[] {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { short: { type: "boolean" }, mode: text, seed: text, seeds: text, posts: text },
  });
  const names = SCENARIOS.map(({ name }) => name);
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`There is no scenario "${unknown}". Choose from ${names.join(", ")}.`);
  const size = values.short ? SHORT : FULL;
  const posts = values.posts === undefined ? size.posts : wholeNumber(MIN_POSTS)(values.posts);
  const firstSeed = wholeNumber(0)(values.seed ?? process.env.UNDERTONE_TEST_SEED ?? "140");
  const seeds = Array.from({ length: wholeNumber(1)(values.seeds ?? "1") }, (_, index) => firstSeed + index);
  const modes = values.mode === undefined ? MODES : [oneOf(MODES)(values.mode)];

  function isWanted({ name, only, short }: Scenario, mode: Mode): boolean {
    if (only !== undefined && only !== mode) return false;
    if (positionals.length > 0) return positionals.includes(name);
    return !values.short || short === mode;
  }

  return SCENARIOS.flatMap((scenario) =>
    modes
      .filter((mode) => isWanted(scenario, mode))
      .flatMap((mode) => seeds.map((seed) => ({ scenario, mode, scale: { ...size, posts, seed } }))),
  );
}

function judge({ mustFind }: Scenario, rig: Rig, outcome: Outcome): void {
  if (mustFind !== undefined) assert.ok(outcome[mustFind] > 0, `the ledger found no post ${mustFind}`);
  if (mustFind !== "lost") assert.equal(outcome.lost, 0, `${outcome.lost} posts were lost`);
  if (rig.mode === "exactly-once") assert.equal(outcome.repeated, 0, `${outcome.repeated} posts were repeated`);
  const warnings = rig.commands.flatMap((command) => command.logged(/^\(node:\d+\)/));
  assert.deepEqual(warnings, [], "Node.js wrote a warning among the JSON lines of a log");
}

async function play(scenario: Scenario, rig: Rig): Promise<Result> {
  const startedAt = performance.now();
  let outcome: Outcome | undefined;
  let failure: string | undefined;
  try {
    await rig.run("setup");
    outcome = await scenario.run(rig);
    judge(scenario, rig, outcome);
  } catch (error) {
    failure = messageOf(error);
  }
  const run = { name: scenario.name, mode: rig.mode, seed: rig.scale.seed };
  const title = Object.values(run).join(".");
  saveLogs(title, rig);
  await rig.close();
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  const verdict = failure === undefined ? "ok    " : "FAILED";
  console.error(`${verdict} ${title} (${seconds} s) ${failure ?? JSON.stringify(outcome)}`);
  return { ...run, ...outcome, restarts: rig.restarts, seconds, failure };
}

/** Counts are summed over the seeds, and the recovery is the longest. */
function tableRow({ name, fault }: Scenario, results: Result[]): (string | number)[] {
  const own = results.filter((result) => result.name === name);
  const cells = MODES.flatMap((mode) => {
    const runs = own.filter((result) => result.mode === mode);
    if (runs.length === 0) return ["–", "–", "–"];
    const recoveries = runs.flatMap((result) => result.recoveries ?? []);
    const counts = (["lost", "repeated"] as const).map((count) =>
      runs.some((result) => result[count] === undefined) ? "?" : sum(runs.map((result) => result[count]!)),
    );
    return [...counts, recoveries.length === 0 ? "–" : `${Math.max(...recoveries).toFixed(1)} s`];
  });
  const hasFailed = own.some(({ failure }) => failure !== undefined);
  return [`\`${name}\`${hasFailed ? " **failed**" : ""}`, fault, ...cells];
}

runProgram(async (folder) => {
  const runs = plannedRuns();
  if (spawnSync("kcat", ["-V"]).error) throw new Error("The ledger reads Kafka with kcat: install it, and try again.");
  const results: Result[] = [];
  let stack: ThrowAwayStack | undefined;
  for (const { scenario, mode, scale } of runs) {
    if (stack?.brokers.length !== (scenario.nodes ?? 1)) {
      await stack?.stop();
      stack = await startStack(scenario.nodes);
    }
    results.push(await play(scenario, new Rig(stack, scale, folder, mode)));
  }
  await stack?.stop();
  const header = ["Scenario", "Fault", ...MODES.flatMap((mode) => [`Lost, ${mode}`, "Repeated", "Recovery"])];
  const rows = [...new Set(runs.map(({ scenario }) => scenario))].map((scenario) => tableRow(scenario, results));
  report("faults", { seconds: Math.round(process.uptime()), results }, [header, ...rows]);
  return results.length > 0 && results.every(({ failure }) => failure === undefined);
});
