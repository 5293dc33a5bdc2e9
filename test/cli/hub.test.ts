import { copyFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { findRuntime } from "../../lib/transformers/onnx-runtime";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { describeWithRuntime, fixture } from "../support/transformers";

const scratch = scratchFolder();
const requests: string[] = [];
let env: NodeJS.ProcessEnv;

// A stand-in for the hub. It serves the small BERT under every name, and asks for a token under `private/`.
const hub = createServer(({ url = "", headers }, response) => {
  requests.push(url);
  const path = fixture("bert", url.split("/").slice(5).join("/"));
  if (url.startsWith("/private/") && headers.authorization !== "Bearer secret") response.writeHead(401).end();
  else if (existsSync(path)) response.end(readFileSync(path));
  else response.writeHead(404).end();
});
beforeAll(() => new Promise<void>((resolve) => hub.listen(0, "127.0.0.1", resolve)));
afterAll(() => void hub.close());
beforeEach(() => {
  requests.length = 0;
  env = {
    HF_ENDPOINT: `http://127.0.0.1:${(hub.address() as AddressInfo).port}`,
    HF_TOKEN: "",
    HF_HUB_OFFLINE: "",
    UNDERTONE_OFFLINE: "",
    UNDERTONE_HOME: mkdtempSync(join(scratch, "home-")),
    NODE_PATH: dirname(dirname(dirname(findRuntime() ?? ""))),
  };
});

const predict = (model: string, more = {}, cwd?: string) =>
  runCli(["predict", "--model", model, "--text", "so good"], { env: { ...env, ...more }, cwd });

describeWithRuntime("a model from the hub", () => {
  test("is fetched once with HF_TOKEN, and answers the same offline and from its saved file", async () => {
    expect(await predict("hf:private/bert")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/401.*HF_TOKEN/),
    });
    const first = await predict("hf:private/bert", { HF_TOKEN: "secret" });
    expect(Object.keys(jsonLines(first.stdout)[0].scores)).toEqual(["negative", "neutral", "positive"]);
    requests.length = 0;
    const out = join(scratch, "saved.model");
    const saved = await runCli(["models", "save", "hf:private/bert", "--out", out, "--json"], {
      env: { ...env, HF_HUB_OFFLINE: "1" },
    });
    expect(JSON.parse(saved.stdout)).toMatchObject({ kind: "transformer", size: statSync(out).size });
    expect((await predict(out)).stdout).toBe(first.stdout);
    expect(requests).toEqual([]);
  });
});

test.each([
  ["hf:some/model", { HF_HUB_OFFLINE: "true" }, /HF_HUB_OFFLINE/],
  ["multilingual", { UNDERTONE_OFFLINE: "1" }, /UNDERTONE_OFFLINE/],
  ["hf:../model", {}, /hf:OWNER\/NAME/],
])("%s with %j is refused before any request", async (name, more, cause) => {
  expect(await predict(name, more)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  expect(requests).toEqual([]);
});

test("a base that is not the pinned one is refused, and leaves no file", async () => {
  expect(await predict("multilingual")).toMatchObject({ status: 2, stderr: expect.stringMatching(/Cannot download/) });
  expect(requests[0]).toMatch(/resolve\/e8f8c211[\da-f]{32}\/config\.json$/);
  const entries = readdirSync(env.UNDERTONE_HOME!, { recursive: true, withFileTypes: true });
  expect(entries.filter((entry) => entry.isFile())).toEqual([]);
});

test("a file named multilingual wins over the built-in model", async () => {
  const cwd = mkdtempSync(join(scratch, "cwd-"));
  copyFileSync(packagePath("assets/starter.model"), join(cwd, "multilingual"));
  expect(jsonLines((await predict("multilingual", {}, cwd)).stdout)[0].label).toBe("positive");
  expect(requests).toEqual([]);
});

test("predict suggests compact once for a file whose words the starter does not know", async () => {
  const hints = async (text: string) => {
    const { stderr } = await runCli(["predict", "-"], { input: `${JSON.stringify({ text })}\n`.repeat(3000) });
    return stderr.match(/--model compact/g)?.length ?? 0;
  };
  expect(await hints("heute war wirklich ein furchtbarer Tag für uns")).toBe(1);
  expect(await hints("today was really a terrible day for us")).toBe(0);
});
