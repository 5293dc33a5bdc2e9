import { existsSync, mkdtempSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { readModelBytes } from "../../../lib/model-store/model-files";
import { scratchFolder } from "../../support/cli";
import { fixture } from "../../support/transformers";

// Only a model's files are read here, so any path will do for the runtime's.
jest.mock("../../../lib/transformers/onnx-runtime", () => ({ provideRuntime: jest.fn(async () => "runtime") }));

const scratch = scratchFolder();
const WEIGHTS = "model.safetensors";
const CONVERSION = {
  num: 43,
  title: "Adding `safetensors` variant of this model",
  status: "open",
  isPullRequest: true,
  author: { name: "SFconvertbot" },
};
const requests: string[] = [];
let repository: { config?: object; lacks?: string[]; discussions?: object[]; parent?: string };

// A stand-in for the hub, with the small RoBERTa. Its pull request 43 is the commit "converted", and has every file.
function answerTo(url: string) {
  const { config, lacks = [], discussions, parent = "head" } = repository;
  const [, , , action, revision, ...names] = url.split("/");
  if (url.includes("/discussions?")) return discussions && JSON.stringify({ discussions });
  if (url.endsWith("/commits/main")) return JSON.stringify([{ id: "head" }, { id: "older" }]);
  if (url.endsWith("/commits/refs%2Fpr%2F43")) return JSON.stringify([{ id: "converted" }, { id: parent }]);
  const [name, path] = [names.join("/"), fixture("roberta", ...names)];
  const isThere = revision === "main" ? !lacks.includes(name) : ["converted", "refs%2Fpr%2F43"].includes(revision);
  if (action !== "resolve" || !isThere || !existsSync(path)) return undefined;
  if (name !== "config.json") return readFileSync(path);
  return JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), ...config });
}

const hub = createServer(({ url = "" }, response) => {
  requests.push(url);
  const answer = answerTo(url);
  response.writeHead(answer === undefined ? 404 : 200).end(answer);
});
beforeAll(() => new Promise<void>((resolve) => hub.listen(0, "127.0.0.1", resolve)));
afterAll(() => void hub.close());
beforeEach(() => {
  requests.length = 0;
  Object.assign(process.env, {
    HF_ENDPOINT: `http://127.0.0.1:${(hub.address() as AddressInfo).port}`,
    HF_TOKEN: "",
    HF_HUB_OFFLINE: "",
    UNDERTONE_OFFLINE: "",
    UNDERTONE_HOME: mkdtempSync(join(scratch, "home-")),
  });
});

const isSame = async (name: string) =>
  Buffer.compare(await readModelBytes(name), await readModelBytes(fixture("roberta"))) === 0;
const weightRequests = () => requests.filter((url) => /\.(safetensors|bin)$/.test(url));

test("a model with only a pickle gets the hub's own conversion, once, by its plain name", async () => {
  repository = { lacks: [WEIGHTS], discussions: [{ ...CONVERSION, num: 50, title: "Update README" }, CONVERSION] };
  expect(await isSame("hf:some/model")).toBe(true);
  expect(weightRequests()).toEqual([`/some/model/resolve/main/${WEIGHTS}`, `/some/model/resolve/converted/${WEIGHTS}`]);
  requests.length = 0;
  await readModelBytes("hf:some/model");
  expect(requests).toEqual([]);
});

test("a revision may hold slashes, but cannot leave the cache", async () => {
  repository = { lacks: [WEIGHTS] };
  expect(await isSame("hf:some/model@refs/pr/43")).toBe(true);
  await expect(readModelBytes("hf:some/model@refs/../..")).rejects.toThrow(/OWNER\/NAME@REVISION/);
});

test.each([
  ["someone else's", { discussions: [{ ...CONVERSION, author: { name: "someone" } }] }],
  ["closed", { discussions: [{ ...CONVERSION, status: "closed" }] }],
  ["of older weights", { discussions: [CONVERSION], parent: "older" }],
  ["hidden by a mirror that serves only files", {}],
])("a conversion that is %s is not taken", async (_, given) => {
  repository = { lacks: [WEIGHTS], ...given };
  await expect(readModelBytes("hf:some/model")).rejects.toThrow(/no model\.safetensors/);
  expect(weightRequests()).toEqual([`/some/model/resolve/main/${WEIGHTS}`]);
});

test.each([
  [{ lacks: ["vocab.json"] }, /no tokenizer\.json/],
  [{ config: { problem_type: "multi_label_classification" } }, /exactly one label/],
  [{ config: { architectures: ["RobertaForMaskedLM"], id2label: undefined } }, /no classification head/],
  [{ config: { architectures: ["RobertaForTokenClassification"] } }, /no classification head/],
  [{ config: { position_embedding_type: "relative_key" } }, /relative positions/],
  [{ config: { hidden_act: "swish" } }, /activation/],
])("a model with %j is refused for that, before its weights are asked for", async (given, cause) => {
  repository = given;
  await expect(readModelBytes("hf:some/model")).rejects.toThrow(cause);
  expect(weightRequests()).toEqual([]);
});

test("a platform that has no ONNX Runtime is named before the weights are asked for", async () => {
  repository = {};
  const path = "../../../lib/transformers/onnx-runtime";
  jest.requireMock(path).provideRuntime.mockImplementationOnce(jest.requireActual(path).provideRuntime);
  const { arch } = process;
  Object.defineProperty(process, "arch", { value: "riscv64" });
  try {
    await expect(readModelBytes("hf:some/model")).rejects.toThrow(/no build for \w+-riscv64\. Use --model compact/);
  } finally {
    Object.defineProperty(process, "arch", { value: arch });
  }
  expect(weightRequests()).toEqual([]);
});
