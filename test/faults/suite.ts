// make test-faults ARGS="[--short] [--seed N] [--posts N] [SCENARIO…]"
import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { messageOf } from "../../lib/errors";
import type { ThrowAwayStack } from "../../lib/local/local-stack";
import { wholeNumber } from "../../lib/settings/parsers";
import { Rig, type Scale } from "./rig/rig";
import { report, runProgram, saveLogs, startStack } from "./rig/workshop";
import { BUILD_FAULTS } from "./scenarios/builds";
import { MODEL_FAULTS } from "./scenarios/models";
import { POISON_FAULTS } from "./scenarios/poison";
import { PROCESS_FAULTS } from "./scenarios/processes";
import type { Outcome, Scenario } from "./scenarios/scenario";
import { SERVER_FAULTS } from "./scenarios/servers";

const SCENARIOS = [...PROCESS_FAULTS, ...BUILD_FAULTS, ...MODEL_FAULTS, ...POISON_FAULTS, ...SERVER_FAULTS];
const FULL = { posts: 200_000, repeats: 3 };
const SHORT = { posts: 40_000, repeats: 1 };

interface Result extends Partial<Outcome>, Pick<Scenario, "name" | "fault"> {
  restarts: number;
  seconds: number;
  failure?: string;
}

function readArguments(): { scale: Scale; scenarios: Scenario[] } {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { short: { type: "boolean" }, seed: { type: "string" }, posts: { type: "string" } },
  });
  const names = SCENARIOS.map(({ name }) => name);
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`There is no scenario "${unknown}". Choose from ${names.join(", ")}.`);
  const { posts, repeats } = values.short ? SHORT : FULL;
  const seed = wholeNumber(0)(values.seed ?? process.env.UNDERTONE_TEST_SEED ?? "140");
  return {
    scale: { seed, repeats, posts: values.posts === undefined ? posts : wholeNumber(SHORT.posts)(values.posts) },
    scenarios: SCENARIOS.filter(({ name }) => positionals.length === 0 || positionals.includes(name)),
  };
}

async function play({ name, fault, mustLose, run }: Scenario, rig: Rig): Promise<Result> {
  const startedAt = performance.now();
  let outcome: Outcome | undefined;
  let failure: string | undefined;
  try {
    await rig.run("setup");
    outcome = await run(rig);
    if (mustLose) assert.ok(outcome.lost > 0, "the ledger missed the planted bug");
    else assert.equal(outcome.lost, 0, `${outcome.lost} posts were lost`);
    const warnings = rig.commands.flatMap((command) => command.logged(/^\(node:\d+\)/));
    assert.deepEqual(warnings, [], "Node.js wrote a warning among the JSON lines of a log");
  } catch (error) {
    failure = messageOf(error);
  }
  saveLogs(name, rig);
  await rig.close();
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  console.error(`${failure === undefined ? "ok    " : "FAILED"} ${name} (${seconds} s) ${failure ?? ""}`);
  return { name, fault, ...outcome, restarts: rig.restarts, seconds, failure };
}

function tableRow({ name, fault, posts, lost, repeated, recoveries, failure }: Result): (string | number)[] {
  const recovery = recoveries === undefined ? "–" : `${Math.max(...recoveries).toFixed(1)} s`;
  const title = `\`${name}\`${failure === undefined ? "" : " **failed**"}`;
  return [title, fault, posts ?? "–", lost ?? "–", repeated ?? "–", recovery];
}

runProgram(async (folder) => {
  const { scale, scenarios } = readArguments();
  const results: Result[] = [];
  let stack: ThrowAwayStack | undefined;
  for (const scenario of scenarios) {
    if (stack?.brokers.length !== (scenario.nodes ?? 1)) {
      await stack?.stop();
      stack = await startStack(scenario.nodes);
    }
    results.push(await play(scenario, new Rig(stack, scale, folder)));
  }
  await stack?.stop();
  const header = ["Scenario", "Fault", "Posts", "Lost", "Repeated", "Recovery"];
  report("faults", { ...scale, seconds: Math.round(process.uptime()), results }, [header, ...results.map(tableRow)]);
  return results.every(({ failure }) => failure === undefined);
});
