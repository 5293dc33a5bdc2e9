import type { TSchema } from "@sinclair/typebox";
import { Value, ValueErrorType, type ValueError } from "@sinclair/typebox/value";
import { errorCodes, type FastifyReply, type FastifyRequest } from "fastify";
import { messageOf } from "../../lib/errors";
import { HttpError } from "./http-error";
import type { App } from "./site";

export const MAX_BODY_BYTES = 1024 * 1024;
export const FORM_TYPE = "application/x-www-form-urlencoded";
const JSON_TYPE = "application/json";

/** Parses bodies, and holds each part of a request against its route's schema. A refusal names the field at fault. */
export function addRequestChecks(app: App): void {
  app.addHook("preParsing", (request, _reply, payload, done) => {
    const { schema } = request.routeOptions;
    const isAccepted = schema?.body === undefined || request.mediaType === mediaTypeOf(request);
    done(isAccepted ? null : new errorCodes.FST_ERR_CTP_INVALID_MEDIA_TYPE(), payload);
  });

  // Fastify's own parser would take bytes that are not UTF-8, and would not say where the JSON is broken.
  app.removeAllContentTypeParsers();
  addParser(app, JSON_TYPE, parseJson);
  addParser(app, FORM_TYPE, (text) => Object.fromEntries(new URLSearchParams(text)));
  addParser(app, "*", () => undefined);

  app.setValidatorCompiler<TSchema>(({ schema, httpPart }) => (given: unknown) => {
    const isBody = httpPart === "body";
    const value = isBody ? given : Value.Convert(schema, withoutRepeats(given as object, schema));
    const fault = Value.Errors(schema, value).First();
    return fault ? { error: isBody ? refuseField(fault) : refuseParameter(fault) } : { value };
  });
}

/** The refusal for an error that Fastify raised while it read a body, and undefined for any other error. */
export function refusalOfBody(error: unknown, request: FastifyRequest, reply: FastifyReply): HttpError | undefined {
  if (error instanceof errorCodes.FST_ERR_CTP_INVALID_MEDIA_TYPE) {
    return new HttpError(415, `Send the body with the header "Content-Type: ${mediaTypeOf(request)}".`);
  }
  if (error instanceof errorCodes.FST_ERR_CTP_BODY_TOO_LARGE) {
    // The rest is read and thrown away: closing the connection would lose the caller our answer.
    reply.removeHeader("connection");
    return new HttpError(413, `The body is larger than ${MAX_BODY_BYTES} bytes. Split it into several requests.`);
  }
  return error === request.raw.errored ? new HttpError(400, "The body was cut short.") : undefined;
}

function mediaTypeOf(request: FastifyRequest): string {
  return request.routeOptions.schema?.consumes?.[0] ?? JSON_TYPE;
}

function addParser(app: App, mediaType: string, parse: (text: string) => unknown): void {
  app.addContentTypeParser(mediaType, { parseAs: "buffer" }, (_request: FastifyRequest, bytes: Buffer) =>
    Promise.resolve(bytes).then(decodeUtf8).then(parse),
  );
}

function decodeUtf8(bytes: Buffer): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, "The body is not valid UTF-8.");
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, `The body is not valid JSON: ${messageOf(error)}.`);
  }
}

/** Of a parameter that is given twice and is no list, the first value counts. */
function withoutRepeats(parameters: object, schema: TSchema): object {
  const properties = schema.properties as Record<string, TSchema | undefined>;
  const entries = Object.entries(parameters).map(([name, value]: [string, unknown]) => {
    const isRepeated = Array.isArray(value) && properties[name]?.type !== "array";
    return [name, isRepeated ? (value[0] as unknown) : value] as const;
  });
  return Object.fromEntries(entries);
}

function refuseField(fault: ValueError): HttpError {
  const { type, schema, path, value } = fault;
  const name = nameOf(path);
  const lengthOf = (): number => (value as { length: number }).length;
  if (path === "") return new HttpError(400, "The body must be a JSON object.");
  if (type === ValueErrorType.StringMaxLength) {
    return new HttpError(413, `"${name}" is ${lengthOf()} characters long. The limit is ${schema.maxLength}.`);
  }
  if (type === ValueErrorType.ArrayMaxItems) {
    return new HttpError(413, `"${name}" holds ${lengthOf()} ${name}. The limit is ${schema.maxItems} a request.`);
  }
  return new HttpError(400, describeFault("field", fault));
}

function refuseParameter(fault: ValueError): HttpError {
  if (fault.type !== ValueErrorType.StringMaxLength) return new HttpError(400, describeFault("parameter", fault));
  return new HttpError(400, `"${nameOf(fault.path)}" is over ${fault.schema.maxLength} characters long.`);
}

function describeFault(kind: "field" | "parameter", { type, schema, path }: ValueError): string {
  if (type !== ValueErrorType.ObjectAdditionalProperties) return `"${nameOf(path)}" must be ${describeSchema(schema)}.`;
  const choices = Object.keys(schema.properties as object).map((name) => `"${name}"`);
  return `There is no ${kind} ${JSON.stringify(nameOf(path).slice(0, 60))}. Use ${choices.join(", ")}.`;
}

function describeSchema(schema: TSchema): string {
  const choices = schema.anyOf as TSchema[] | undefined;
  if (choices) return choices.map(describeSchema).join(" or ");
  if (schema.const !== undefined) return JSON.stringify(schema.const);
  if (schema.type === "null") return "null";
  if (schema.type === "boolean") return "true or false";
  if (schema.type === "array") return "a list of strings";
  if (schema.maximum !== undefined)
    return `a ${schema.type === "integer" ? "whole number" : "number"} from ${schema.minimum} to ${schema.maximum}`;
  return `a ${schema.type}`;
}

/** From a JSON pointer: `/texts/1` is `texts[1]`. */
function nameOf(pointer: string): string {
  const [name, ...places] = pointer.slice(1).split("/");
  return name.replaceAll("~1", "/").replaceAll("~0", "~") + places.map((place) => `[${place}]`).join("");
}
