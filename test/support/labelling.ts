import { startCli } from "./cli";
import { eventually } from "./eventually";

/** Gives a function that starts `undertone label` on a free port. What is still running after a test is killed. */
export function useLabelCommand() {
  const started: ReturnType<typeof startCli>[] = [];
  afterEach(() => Promise.all(started.splice(0).map(({ child, exited }) => (child.kill("SIGKILL"), exited))));

  return async function startLabelling(...args: string[]) {
    const command = startCli(["label", "--port", "0", ...args]);
    started.push(command);
    await eventually(() => expect(command.output).toMatchObject({ stdout: expect.stringMatching(/^http.*\n/) }));
    return { ...command, url: command.output.stdout.trim() };
  };
}
