import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/**
 * A process that holds a model and classifies for about a second whenever it is asked. A shared machine's speed drifts
 * within minutes, so only short turns, taken one after another, give a fair ratio.
 */
export interface Contender<Ready> {
  /** The JSON on its first line. */
  ready: Ready;
  /** Gives posts a second. */
  takeTurn(): Promise<number>;
  dismiss(): void;
}

export async function startContender<Ready>(
  program: string,
  args: string[],
  { signal, env }: { signal: AbortSignal; env?: NodeJS.ProcessEnv },
): Promise<Contender<Ready>> {
  const child = spawn(program, args, { signal, env: { ...process.env, ...env }, stdio: ["pipe", "pipe", "inherit"] });
  let failure = new Error(`${args[0]} ended early`);
  for (const emitter of [child, child.stdin]) emitter.on("error", (error: Error) => (failure = error));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function next<T>(): Promise<T> {
    const line = await lines.next();
    if (line.done) throw failure;
    return JSON.parse(line.value) as T;
  }
  return {
    ready: await next<Ready>(),
    takeTurn() {
      child.stdin.write("\n");
      return next<number>();
    },
    dismiss: () => void child.stdin.end(),
  };
}
