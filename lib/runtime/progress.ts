import { Presets, SingleBar } from "cli-progress";

export interface Progress {
  /** `fraction` runs from 0 to 1; `detail` is shown after the bar. */
  update(fraction: number, detail?: string): void;
  stop(): void;
}

/** A progress bar on stderr that disappears when stopped. Away from a terminal it prints nothing. */
export function startProgress(title: string): Progress {
  if (!process.stderr.isTTY) return { update() {}, stop() {} };
  const steps = 1000;
  const format = `${title} {bar} {percentage}% {detail}`;
  const bar = new SingleBar({ format, barsize: 24, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  bar.start(steps, 0, { detail: "" });
  return {
    update: (fraction, detail = "") => bar.update(Math.round(Math.min(fraction, 1) * steps), { detail }),
    stop: () => bar.stop(),
  };
}
