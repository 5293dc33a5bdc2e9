import { readdirSync } from "node:fs";
import { Tokenizer } from "@huggingface/tokenizers";
import { fetchFromHub } from "../../lib/model-store/hub";
import { readModel } from "../../lib/model-store/model-files";
import { BASE, BASE_FILES } from "../../lib/model-store/multilingual";
import { prepare } from "../../lib/models/compact/prepare";
import { MAX_PIECES } from "../../lib/models/compact/vocabulary";
import { inputOf } from "../../lib/models/input";
import { linesOf } from "../../scripts/compact/data";
import { piecesOf, UNKNOWN_ID } from "../../scripts/compact/pieces";
import { buildTrie } from "../../scripts/compact/trie";
import { describeWith, findData } from "../support/needs";

const folder = findData("languages/labelled");

describeWith({ "the labelled sets": folder }, "on real posts in every script", () => {
  test("the compact model's pieces are those of the encoder's own tokenizer", async () => {
    const base = await fetchFromHub(BASE, BASE_FILES);
    const reference = new Tokenizer(base.json("tokenizer.json"), {});
    const { pieces } = buildTrie(piecesOf(base.path("tokenizer.json")));
    const added = new Set(pieces.filter(({ text }) => reference.token_to_id(text.replace(" ", "▁")) === undefined));
    const model = await readModel("compact");
    const files = readdirSync(folder!).filter((file) => file.includes(".test."));
    for (const line of files.flatMap((file) => linesOf(folder!, file).slice(0, 100))) {
      const { text } = JSON.parse(line);
      const own = Array.from(model.read(inputOf({ text })).tokenIds!, (id) => pieces[id]);
      // The encoder has no id for an emoji that was added.
      if (own.some((piece) => added.has(piece))) continue;
      const expected = reference.encode(prepare(text), { add_special_tokens: false }).ids.slice(0, MAX_PIECES);
      expect([text, own.map((piece) => piece?.encoderId ?? UNKNOWN_ID)]).toEqual([text, expected]);
    }
  });
});
