import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../lib/package-path";
import { scratchFolder } from "../../support/cli";
import { describeWith, findTool } from "../../support/needs";

describeWith({ make: findTool("make") }, "the Makefile, with a script that notes its calls in place of Compose", () => {
  const scratch = scratchFolder();

  function checkout() {
    const cwd = realpathSync(mkdtempSync(join(scratch, "a checkout-")));
    mkdirSync(join(cwd, "infra"));
    copyFileSync(packagePath("Makefile"), join(cwd, "Makefile"));
    writeFileSync(join(cwd, "compose"), '#!/bin/sh\n(IFS="|"; echo "$*") >> calls; echo answer\n', { mode: 0o755 });
    return {
      cwd,
      make: (...args: string[]) =>
        spawnSync("make", ["COMPOSE=./compose", ...args], { cwd, env: { PATH: process.env.PATH }, encoding: "utf8" }),
      read: (name: string) => readFileSync(join(cwd, name), "utf8"),
    };
  }

  test("up makes a private token once, and passes its arguments on", () => {
    const { cwd, make, read } = checkout();
    expect(make("up", "ARGS=--scale classify=3").status).toBe(0);
    expect(read("calls")).toContain("build\nup|--detach|--wait|--scale|classify=3\n");
    const settings = read("infra/.env");
    expect(settings).toMatch(/^UNDERTONE_TOKEN=[0-9a-f]{32}$/m);
    expect(statSync(join(cwd, "infra/.env")).mode & 0o077).toBe(0);
    make("down");
    expect(read("infra/.env")).toBe(settings);
  });

  test("up keeps the user's own settings", () => {
    const { cwd, make, read } = checkout();
    writeFileSync(join(cwd, "infra/.env"), "GRAFANA_PORT=3001");
    make("up");
    expect(read("infra/.env")).toMatch(/^GRAFANA_PORT=3001\nUNDERTONE_TOKEN=/);
  });

  test("up without Docker says what to do", () => {
    expect(checkout().make("up", "COMPOSE=./absent")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("make demo"),
    });
  });

  test("replay mounts the data folder into a running stack", () => {
    const { cwd, make, read } = checkout();
    make("up");
    expect(make("replay", "UNDERTONE_DATA=infra", "ARGS=--rate 5").status).toBe(0);
    expect(read("calls")).toContain(`|--volume|${cwd}/infra:/data:ro|--env|UNDERTONE_DATA=/data|replay|--rate|5\n`);
  });
});
