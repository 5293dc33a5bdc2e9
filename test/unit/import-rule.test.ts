import { spawnSync } from "node:child_process";
import { packagePath } from "../../lib/package-path";

const LINT_EACH = `
  // These files do not exist, so they have no types.
  const overrideConfig = require("typescript-eslint").configs.disableTypeChecked;
  const eslint = new (require("eslint").ESLint)({ overrideConfig });
  const lint = async ([filePath, target]) => (await eslint.lintText('import "' + target + '";', { filePath }))[0].errorCount;
  Promise.all(JSON.parse(process.argv[1]).map(lint)).then((counts) => console.log(JSON.stringify(counts)));`;

test("the linter lets imports point only one way, in every folder", () => {
  const forbidden = [
    ["lib/models/x.ts", "../stream/transport"],
    ["lib/text/x.ts", "kafkajs"],
    ["lib/features/x.ts", "../models/load"],
    ["lib/stream/x.ts", "../../services/clean"],
    ["services/clean/x.ts", "../classify/stage"],
    ["services/classify/x.ts", "../../cli/flags"],
    ["lib/stream/x.ts", "../../web/server/serve"],
    ["web/server/x.ts", "../../services/monitor"],
    ["web/browser/x.ts", "../../lib/post"],
    ["labelling/x.ts", "../services/monitor"],
    ["lib/stream/x.ts", "../models/load"],
    ["lib/stream/x.ts", "../pipeline/topology"],
    ["lib/kafka/x.ts", "../pipeline/topology"],
    ["lib/transformers/x.ts", "../model-store/hub"],
    ["lib/model-store/x.ts", "../kafka/client"],
    ["lib/pipeline/x.ts", "kafkajs/src/network/connection"],
    ["lib/a-new-folder/x.ts", "../errors"],
    ["services/a-new-service/x.ts", "../../lib/errors"],
    ["a-new-folder/x.ts", "node:fs"],
  ];
  const allowed = [
    ["lib/pipeline/x.ts", "../models/load"],
    ["services/clean/x.ts", "../../lib/stream/runner"],
    ["services/monitor/x.ts", "../../lib/trends/watch"],
    ["labelling/x.ts", "../web/server/site"],
  ];
  const input = JSON.stringify([...forbidden, ...allowed]);
  const { stdout } = spawnSync(process.execPath, ["-e", LINT_EACH, input], { cwd: packagePath(), encoding: "utf8" });
  expect(JSON.parse(stdout)).toEqual([...forbidden.map(() => 1), ...allowed.map(() => 0)]);
});
