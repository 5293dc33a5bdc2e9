import { Tokenizer } from "@huggingface/tokenizers";
import { InputError, messageOf } from "../errors";
import { PREPARATIONS } from "../models/transformer/prepare-text";
import type { Transformer } from "../models/transformer/transformer";

/** Few tokens are longer, so the rest of a text would be cut anyway, and is not worth tokenizing. */
const MAX_CHARACTERS_PER_TOKEN = 32;

/** Gives the function from a text to its token ids. As in Python, a long text loses its end and keeps its end mark. */
export function openTokenizer({
  tokenizer: json,
  preparation,
  maxTokens,
}: Omit<Transformer, "graph">): (text: string) => number[] {
  const tokenizer = parse(json);
  const prepare = PREPARATIONS[preparation];
  const endMarks = tokenizer.encode("").ids.slice(1);
  return (text) => {
    const { ids } = tokenizer.encode(prepare(text.slice(0, maxTokens * MAX_CHARACTERS_PER_TOKEN)).toWellFormed());
    return ids.length <= maxTokens ? ids : [...ids.slice(0, maxTokens - endMarks.length), ...endMarks];
  };
}

function parse(json: Uint8Array): Tokenizer {
  try {
    return new Tokenizer(JSON.parse(new TextDecoder().decode(json)) as object, {});
  } catch (error) {
    throw new InputError(`Its tokenizer cannot be read: ${messageOf(error)}`);
  }
}
