import swagger from "@fastify/swagger";
import { Type, type TSchema } from "@sinclair/typebox";
import type { App, Site } from "./site";

const ErrorBody = Type.Object(
  { error: Type.String({ description: "The cause, and what to do about it." }) },
  { $id: "Error" },
);

/**
 * Refers to a schema that has an `$id`, and was given to `app.addSchema`. The OpenAPI document shows the reference alone,
 * and the request checks read the keywords beside it.
 */
export function ref<Schema extends TSchema>(schema: Schema): Schema {
  const { $id, ...keywords } = schema;
  return { ...keywords, $ref: $id } as unknown as Schema;
}

/** An entry of a route's `response`, for a status that carries an error. */
export function refusal(description: string): typeof ErrorBody {
  return { ...ref(ErrorBody), description };
}

export const FORBIDDEN = refusal("The Host or the Origin is another site's.");

/** What the guards may answer on any route. */
export const GUARD_REFUSALS = { 401: refusal("The token is missing or wrong."), 403: FORBIDDEN };

/** What the request checks may answer on a route that takes a body. */
export const BODY_REFUSALS = {
  400: refusal("The body is not JSON, or not such a request."),
  413: refusal("The body, or a text or a list in it, is too long."),
  415: refusal("The Content-Type is not application/json."),
};

/** Serves `/openapi.json`, made from the same schemas that check the requests. Call it before adding routes. */
export async function addOpenApi(app: App, info: NonNullable<Site["api"]>): Promise<void> {
  const description = "Needed when the server has UNDERTONE_TOKEN set.";
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { ...info, license: { name: "MIT", identifier: "MIT" } },
      servers: [{ url: "/" }],
      security: [{}, { token: [] }],
      components: { securitySchemes: { token: { type: "http", scheme: "bearer", description } } },
    },
    convertConstToEnum: false,
    refResolver: { buildLocalReference: (schema) => schema.$id as string },
    transform: ({ url, schema }) => ({ url, schema: { ...schema, hide: schema?.operationId === undefined } }),
  });
  app.addSchema(ErrorBody);
  app.get("/openapi.json", () => app.swagger());
}
