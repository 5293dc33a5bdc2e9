import { InputError } from "../errors";
import type { ModelFolder } from "./model-folder";

/** The sets of files that can give a tokenizer, best first. */
export const TOKENIZER_FILES = [["tokenizer.json"], ["vocab.txt"], ["vocab.json", "merges.txt"]];

type Settings = Record<string, unknown>;

/** The folder's tokenizer.json. Older models have only a vocabulary, from which this makes the one that Python would. */
export function readTokenizer(folder: ModelFolder, settings: Settings): Uint8Array {
  if (folder.has("tokenizer.json")) return folder.bytes("tokenizer.json");
  if (folder.has("vocab.txt")) return Buffer.from(JSON.stringify(wordPiece(folder, settings)));
  if (folder.has("vocab.json") && folder.has("merges.txt"))
    return Buffer.from(JSON.stringify(bytePairs(folder, settings)));
  throw new InputError(
    "It has no tokenizer.json, vocab.txt, or vocab.json with merges.txt. " +
      "Python's `AutoTokenizer.from_pretrained(NAME).save_pretrained(FOLDER)` writes one.",
  );
}

function wordPiece(folder: ModelFolder, settings: Settings): object {
  const vocab = Object.fromEntries(folder.lines("vocab.txt").map((token, id) => [token, id]));
  return {
    added_tokens: specialTokens(vocab, ["[CLS]", "[SEP]", "[UNK]"], ["[PAD]", "[MASK]"]),
    normalizer: {
      type: "BertNormalizer",
      clean_text: true,
      handle_chinese_chars: settings.tokenize_chinese_chars ?? true,
      strip_accents: settings.strip_accents ?? null,
      lowercase: settings.do_lower_case ?? true,
    },
    pre_tokenizer: { type: "BertPreTokenizer" },
    model: {
      type: "WordPiece",
      vocab,
      unk_token: "[UNK]",
      continuing_subword_prefix: "##",
      max_input_chars_per_word: 100,
    },
    post_processor: { type: "BertProcessing", cls: ["[CLS]", vocab["[CLS]"]], sep: ["[SEP]", vocab["[SEP]"]] },
    decoder: null,
  };
}

function bytePairs(folder: ModelFolder, settings: Settings): object {
  const vocab = folder.json("vocab.json");
  return {
    added_tokens: specialTokens(vocab, ["<s>", "</s>"], ["<unk>", "<pad>", "<mask>"]),
    normalizer: null,
    pre_tokenizer: { type: "ByteLevel", add_prefix_space: settings.add_prefix_space ?? false },
    model: { type: "BPE", vocab, merges: folder.lines("merges.txt").filter((line) => !line.startsWith("#version")) },
    post_processor: { type: "RobertaProcessing", cls: ["<s>", vocab["<s>"]], sep: ["</s>", vocab["</s>"]] },
    decoder: null,
  };
}

function specialTokens(vocab: Record<string, unknown>, needed: string[], optional: string[]): object[] {
  const missing = needed.find((token) => !(token in vocab));
  if (missing !== undefined) throw new InputError(`Its vocabulary lacks ${missing}. Give it a tokenizer.json.`);
  return [...needed, ...optional]
    .filter((content) => content in vocab)
    .map((content) => ({
      id: vocab[content],
      content,
      special: true,
      normalized: false,
      lstrip: content === "<mask>",
    }));
}
