// `make bench-transformer`: the multilingual model against PyTorch, in turns, on one thread each. ARGS gives the posts
// and the turns: ARGS="400 3".
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { load, readPosts } from "../index";
import { InputError, messageOf } from "../lib/errors";
import { PREPARATIONS } from "../lib/models/transformer/prepare-text";
import { packagePath } from "../lib/package-path";
import { fetchFromHub } from "../lib/model-store/hub";
import { BASE, BASE_FILES } from "../lib/model-store/multilingual";
import { runForJson } from "./speed/processes";

async function compare(dataFolder: string | undefined, count = 400, turns = 3): Promise<void> {
  if (!dataFolder) throw new InputError("Set UNDERTONE_DATA to a folder that holds semeval/test.tsv.");
  const texts: string[] = [];
  for await (const { text } of readPosts(join(dataFolder, "semeval", "test.tsv")))
    if (texts.push(text) === count) break;
  const textsPath = packagePath(".cache", "transformer-texts.json");
  mkdirSync(dirname(textsPath), { recursive: true });
  writeFileSync(textsPath, JSON.stringify(texts.map((text) => PREPARATIONS["posts-1"](text).toWellFormed())));
  const base = dirname((await fetchFromHub(BASE, BASE_FILES)).path("config.json"));
  const peerCall = [packagePath("bench", "peers", "pytorch_peer.py"), base, textsPath];
  const peerOptions = { signal: new AbortController().signal, env: { OMP_NUM_THREADS: "1" } };

  process.env.UNDERTONE_INFERENCE_THREADS = "1";
  const model = await load("multilingual");
  for (let turn = 0; turn < turns; turn++) {
    const peer = await runForJson<{ seconds: number }>(process.env.PYTHON ?? "python3", peerCall, peerOptions);
    const startedAt = performance.now();
    await model.classifyMany(texts);
    const seconds = (performance.now() - startedAt) / 1000;
    const rates = `Undertone ${(count / seconds).toFixed(1)}, PyTorch ${(count / peer.seconds).toFixed(1)}`;
    console.log(`Posts a second: ${rates}. Ratio: ${(peer.seconds / seconds).toFixed(2)}`);
  }
}

compare(process.env.UNDERTONE_DATA, ...process.argv.slice(2).map(Number)).catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
