import { setImmediate as yieldToOthers } from "node:timers/promises";
import { answer } from "../../../lib/models/answer";
import type { Model } from "../../../lib/models/model";
import { readJsonObject, refuseUnknown } from "../http/requests";
import { HttpError, sendJson } from "../http/responses";
import type { Exchange } from "../http/site";

export const MAX_TEXTS = 1000;
export const MAX_TEXT_LENGTH = 20_000;
/** A slow model must not keep the pipeline's stages, which may share this thread, waiting for longer. */
const SLICE_MS = 10;

/** `POST /api/classify`: one answer for `text`, or a list of them for `texts`. */
export async function classify({ request, response }: Exchange, currentModel: () => Model | undefined): Promise<void> {
  const body = await readJsonObject(request);
  const texts = parseTexts(body);
  const options = parseOptions(body);
  const model = currentModel();
  if (!model) {
    const advice = 'No model has been published yet. Run "undertone models publish", or ingest a corpus.';
    throw new HttpError(503, advice, { "Retry-After": "5" });
  }
  const answers = [];
  let sliceStart = performance.now();
  for (const [index, text] of texts.entries()) {
    answers.push(answer(model, { id: String(index + 1), text }, options));
    if (performance.now() - sliceStart < SLICE_MS) continue;
    await yieldToOthers();
    if (response.destroyed) return;
    sliceStart = performance.now();
  }
  sendJson(response, "text" in body ? answers[0] : answers);
}

function parseTexts(body: Record<string, unknown>): string[] {
  refuseUnknown("field", Object.keys(body), ["text", "texts", "explain", "neutralBelow"]);
  if ("text" in body === "texts" in body) throw new HttpError(400, 'Give either "text" or "texts".');
  if ("text" in body) return [parseText(body.text, "text")];
  if (!Array.isArray(body.texts)) throw new HttpError(400, '"texts" must be a list of strings.');
  if (body.texts.length > MAX_TEXTS) {
    throw new HttpError(413, `"texts" holds ${body.texts.length} texts. The limit is ${MAX_TEXTS} a request.`);
  }
  return body.texts.map((text, index) => parseText(text, `texts[${index}]`));
}

function parseText(text: unknown, name: string): string {
  if (typeof text !== "string") throw new HttpError(400, `"${name}" must be a string.`);
  if (text.length <= MAX_TEXT_LENGTH) return text;
  throw new HttpError(413, `"${name}" is ${text.length} characters long. The limit is ${MAX_TEXT_LENGTH}.`);
}

function parseOptions({ explain = false, neutralBelow }: Record<string, unknown>): {
  explain: boolean;
  neutralBelow?: number;
} {
  if (typeof explain !== "boolean") throw new HttpError(400, '"explain" must be true or false.');
  if (neutralBelow === undefined) return { explain };
  if (typeof neutralBelow === "number" && neutralBelow >= 0 && neutralBelow <= 1) return { explain, neutralBelow };
  throw new HttpError(400, '"neutralBelow" must be a number from 0 to 1.');
}
