import assert from "node:assert/strict";
import { seededRandom } from "../../../lib/arrays/random";
import type { ThrowAwayStack } from "../../../lib/local/local-stack";
import { sleep } from "../../../lib/process/waiting";
import { clusterEnv, uniquePrefix } from "../../support/kafka";
import { Command, type CommandOptions } from "./command";
import { Ledger, type Balance } from "./ledger";
import { CHEAP_MODEL, trainedModel, type ModelFile } from "./model-files";
import { Observer, type Group } from "./observer";
import { generatePosts, type PostRange } from "./posts";
import { until } from "./until";

export const LIVE = ["clean", "featurize", "classify"] as const;
export const MODES = ["at-least-once", "exactly-once"] as const;
export type Mode = (typeof MODES)[number];
const RESTART_DELAY_MS = 500;
/** A stream brings as many posts as the backlog in this time. */
const TRICKLE_SECONDS = 40;
const MAX_TRICKLE_RATE = 2000;

export interface Scale {
  seed: number;
  posts: number;
  /** How often a fault that can recur does. */
  repeats: number;
}

/** One pipeline under a prefix of its own: its processes, its input, and the means to watch it. */
export class Rig {
  readonly observer: Observer;
  readonly ledger: Ledger;
  readonly random: () => number;
  readonly commands: Command[] = [];
  /** For every command started from now on. */
  readonly env: NodeJS.ProcessEnv;
  /** Services that failed by themselves, and were started again. */
  restarts = 0;
  private feeds = 0;
  private closed = false;

  constructor(
    readonly stack: ThrowAwayStack,
    readonly scale: Scale,
    private readonly folder: string,
    readonly mode: Mode,
  ) {
    const prefix = uniquePrefix();
    this.observer = new Observer(stack, prefix);
    this.ledger = new Ledger(this.observer);
    this.random = seededRandom(scale.seed);
    // Nothing else is inherited: the user's own cluster settings must not reach these processes.
    this.env = { PATH: process.env.PATH, ...clusterEnv(stack), UNDERTONE_PREFIX: prefix, UNDERTONE_METRICS_PORT: "0" };
    this.env.UNDERTONE_EXACTLY_ONCE = mode === "exactly-once" ? "1" : "0";
  }

  start(args: string[], { env, bug }: CommandOptions = {}): Command {
    const command = new Command(args, { env: { ...this.env, ...env }, bug });
    this.commands.push(command);
    return command;
  }

  run(...args: string[]): Promise<string> {
    return this.start(args).finish();
  }

  /** Nothing restarts it. */
  service(name: string, options?: CommandOptions): Command {
    return this.start(["run", name, "--port", "0"], options);
  }

  /** Starts the service again whenever it fails, as a supervisor would. */
  supervise(name: string): Command {
    const command = this.service(name);
    command.child.on("close", async (status) => {
      await sleep(RESTART_DELAY_MS);
      if (status === 0 || command.dismissed || this.closed) return;
      this.restarts++;
      this.supervise(name);
    });
    return command;
  }

  posts(name: string, count: number = this.scale.posts): PostRange {
    return { name, count, seed: this.scale.seed };
  }

  train(posts: PostRange, flags: string[] = CHEAP_MODEL): Promise<ModelFile> {
    return trainedModel(this.folder, posts, flags);
  }

  async publish(name = "first"): Promise<ModelFile> {
    const model = await this.train(this.posts(name, 2000));
    await this.run("models", "publish", model.path);
    return model;
  }

  /** Sends new posts, and returns once Kafka has them all. */
  async feed(count: number = this.scale.posts, options?: CommandOptions): Promise<Command> {
    const ingest = this.start(["ingest", "-"], options);
    await ingest.write(this.newPosts(count));
    await ingest.finish();
    return ingest;
  }

  /** Sends new posts until it is ended. */
  stream(rate: number = Math.min(this.scale.posts / TRICKLE_SECONDS, MAX_TRICKLE_RATE)): Command {
    const ingest = this.start(["ingest", "-", "--rate", String(rate)]);
    ingest.write(this.newPosts(Infinity)).catch(() => undefined);
    return ingest;
  }

  /** Returns at a seeded moment just after the group has committed, when a commit that came too early does most harm. */
  async untilAtWork(group: Group): Promise<void> {
    await this.observer.untilCommit(group);
    await sleep(this.random() * 50);
  }

  async assertInFlight(group: Group): Promise<void> {
    assert.ok((await this.observer.lag(group)) > 0, `the fault missed: ${group} had nothing in flight`);
  }

  /**
   * Lets the live lane come to rest, and has the ledger read it. A dead letter fails it, unless some are expected.
   * Where `trends` was started, it must have counted each prediction once, in either mode.
   */
  async audit({ deadLetters = false } = {}): Promise<Balance> {
    await this.observer.untilDrained(...LIVE);
    const balance = await this.ledger.balance();
    assert.ok(balance.posts >= this.scale.posts, `only ${balance.posts} posts went in`);
    if (!deadLetters) assert.equal(this.ledger.letters.length, 0, "sound posts became dead letters");
    if (this.commands.some(({ args }) => args[0] === "run" && args[1] === "trends")) {
      await this.observer.untilDrained("trends");
      // A transaction's offsets can show as committed just before its records do.
      await until("trends has no open transaction", async () => !(await this.observer.hasOpenTransaction("trends")));
      assert.equal(await this.ledger.countedByTrends(), this.ledger.predictions, "trends miscounted the predictions");
    }
    return balance;
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.commands.map((command) => command.end("SIGKILL")));
    await this.observer.deleteTopics();
  }

  private newPosts(count: number): Iterable<string> {
    return generatePosts({ ...this.posts(`feed${this.feeds++}`, count), blanks: true });
  }
}
