/** A signal that fires on the first SIGINT or SIGTERM, so that work can drain. A second SIGINT ends the process. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  function interrupt(signal: NodeJS.Signals): void {
    // npm and make pass a terminal's Ctrl-C on, so one key press can arrive twice.
    if (controller.signal.aborted && signal === "SIGINT" && Date.now() - firstAt > 500) process.exit(130);
    firstAt ||= Date.now();
    controller.abort();
  }
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return controller.signal;
}
