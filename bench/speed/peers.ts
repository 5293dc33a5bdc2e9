import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { packagePath } from "../../lib/package-path";
import type { Bench } from "./bench";

type Launch = [program: string, args: string[], options: { signal: AbortSignal; env: NodeJS.ProcessEnv }];

/** How to start a peer. Peers come from their packages, in a virtual environment among the working files. */
export function peer(bench: Bench, script: string, args: string[], packages: string[] = []): Launch {
  const python = bench.path("venv/bin/python");
  if (!existsSync(python)) execFileSync("python3", ["-m", "venv", bench.path("venv")]);
  const wanted = ["-r", packagePath("bench", "peers", "requirements.txt"), ...packages];
  execFileSync(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...wanted]);
  const env = { OMP_NUM_THREADS: "1", PYSPARK_PYTHON: python, SPARK_LOCAL_IP: "127.0.0.1" };
  return [python, [packagePath("bench", "peers", script), ...args], { signal: bench.signal, env }];
}
