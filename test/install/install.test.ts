import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { scratchFolder } from "../support/cli";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";

const USES_THE_LIBRARY = `
  import { load } from "undertone";
  void load().then((model) => console.log(model.labels.length satisfies number));`;

// Both installs fetch packages and one of them builds, which is why these tests have a make target of their own.
describeWith({ Kafka: testCluster() }, "installed outside the checkout", () => {
  const folder = scratchFolder();
  const env = { ...process.env, UNDERTONE_HOME: join(folder, "home"), UNDERTONE_OFFLINE: "1", UNDERTONE_DATA: "" };
  const run = (cwd: string, command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });

  function packed() {
    run(packagePath(), "npm", "pack", "--pack-destination", folder);
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith(".tgz"))!,
    );
  }

  test.each([
    ["tarball", packed],
    ["git", () => `git+file://${packagePath()}`],
  ])(
    "from a %s, the demo runs on Kafka, and the starter model and the typed library work",
    (name, spec) => {
      const project = join(folder, name);
      mkdirSync(project);
      writeFileSync(join(project, "package.json"), "{}");
      run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", spec());
      const undertone = (...args: string[]) => JSON.parse(run(project, "node_modules/.bin/undertone", ...args));

      const { transport, posts, predictions } = undertone("demo", "--json");
      expect([transport, predictions]).toEqual(["kafka", posts]);
      expect(undertone("predict", "--text", "not bad at all 😂").label).toBe("positive");

      writeFileSync(join(project, "use.ts"), USES_THE_LIBRARY);
      const types = ["--types", "node", "--typeRoots", packagePath("node_modules/@types")];
      run(project, packagePath("node_modules/.bin/tsc"), "--strict", "--module", "nodenext", ...types, "use.ts");
      expect(run(project, process.execPath, "use.js")).toBe("3\n");
    },
    600_000,
  );
});
