import type { IncomingMessage } from "node:http";
import { messageOf } from "../../../lib/errors";
import { HttpError } from "./responses";

export const MAX_BODY_BYTES = 1024 * 1024;

export async function readJsonObject(request: IncomingMessage): Promise<Record<string, unknown>> {
  const body = await readBody(request, "application/json");
  let value: unknown;
  try {
    value = JSON.parse(body);
  } catch (error) {
    throw new HttpError(400, `The body is not valid JSON: ${messageOf(error)}.`);
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new HttpError(400, "The body must be a JSON object.");
}

export async function readBody(request: IncomingMessage, mediaType: string): Promise<string> {
  if (request.headers["content-type"]?.split(";")[0].trim().toLowerCase() !== mediaType) {
    throw new HttpError(415, `Send the body with the header "Content-Type: ${mediaType}".`);
  }
  const bytes = await readBytes(request);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, "The body is not valid UTF-8.");
  }
}

/** Past the limit the rest is read and thrown away: cutting the connection would lose the caller our answer. */
function readBytes(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const tooLarge = (): void =>
      reject(new HttpError(413, `The body is larger than ${MAX_BODY_BYTES} bytes. Split it into several requests.`));
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return tooLarge();
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else tooLarge();
    });
    request.on("end", () => resolve(Buffer.concat(chunks)));
    request.on("error", () => reject(new HttpError(400, "The body was cut short.")));
  });
}

/** A misspelt name would otherwise be ignored in silence. */
export function refuseUnknown(kind: "field" | "parameter", names: Iterable<string>, known: string[]): void {
  const unknown = [...names].find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const choices = known.map((name) => `"${name}"`).join(", ");
  throw new HttpError(400, `There is no ${kind} ${JSON.stringify(unknown.slice(0, 60))}. Use ${choices}.`);
}
