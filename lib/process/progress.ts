export interface Progress {
  /** `fraction` runs from 0 to 1; `detail` is shown after the bar. */
  update(fraction: number, detail?: string): void;
  stop(): void;
}

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
export const CLEAR_LINE = "\r\x1b[K";

/**
 * A progress bar on stderr that disappears when stopped. Away from a terminal it prints nothing. It only ever redraws the
 * current line: a bar that restores the cursor, as cli-progress does, overwrites the messages printed while it ran.
 */
export function startProgress(title: string): Progress {
  if (!process.stderr.isTTY) return { update() {}, stop() {} };
  let drawnAt = -Infinity;
  let stopped = false;

  function update(fraction: number, detail = ""): void {
    if (stopped || performance.now() - drawnAt < REDRAW_MS) return;
    drawnAt = performance.now();
    const share = Math.max(0, Math.min(fraction || 0, 1));
    const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
    const line = `${title} ${bar} ${Math.floor(share * 100)}% ${detail}`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }

  update(0);
  return {
    update,
    stop() {
      if (!stopped) process.stderr.write(CLEAR_LINE);
      stopped = true;
    },
  };
}
