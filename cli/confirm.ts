import { createInterface } from "node:readline";

/** A way to ask for a yes or a no, if someone is at a terminal. Anything but a yes is a no, as is an interruption. */
export function confirmAtTerminal(signal: AbortSignal): ((question: string) => Promise<boolean>) | undefined {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return undefined;
  return async (question) => {
    if (signal.aborted) return false;
    process.stderr.write(`${question} [y/N] `);
    // The terminal stays in its own line mode, where Ctrl-C raises SIGINT as it does at any other time.
    const lines = createInterface({ input: process.stdin, terminal: false, signal });
    const answer = await new Promise<string>((resolve) => lines.once("line", resolve).once("close", () => resolve("")));
    lines.close();
    return /^y(es)?$/i.test(answer.trim());
  };
}
