import { Type, type Static } from "@sinclair/typebox";
import { answerMany, type Answer } from "../../../lib/models/answer";
import type { Model } from "../../../lib/models/model";
import { HttpError } from "../../../web/server/http-error";
import { BODY_REFUSALS, GUARD_REFUSALS, ref, refusal } from "../../../web/server/openapi";
import { MAX_BODY_BYTES } from "../../../web/server/requests";
import type { App } from "../../../web/server/site";
import { ClassifyQueue } from "./classify-queue";
import { fraction, VERDICT_FIELDS } from "./verdict";

export const MAX_TEXTS = 1000;
export const MAX_TEXT_LENGTH = 20_000;
/** A request's turn at the model covers this many texts, or one that is explained. */
const TEXTS_PER_TURN = 16;
/** Requests of one turn have a queue of their own, so that a single post never waits behind large requests. */
const SMALL_REQUESTS = 256;
const LARGE_REQUESTS = 8;

const Text = Type.String({
  $id: "Text",
  maxLength: MAX_TEXT_LENGTH,
  description: "Its length is counted in UTF-16 units.",
});

const ClassifyRequest = Type.Object(
  {
    text: Type.Optional(ref(Text)),
    texts: Type.Optional(Type.Array(ref(Text), { maxItems: MAX_TEXTS })),
    explain: Type.Optional(
      Type.Boolean({ default: false, description: "Add the deciding words and the nearest training posts." }),
    ),
    neutralBelow: Type.Optional(fraction("Answer neutral when the confidence is below this.")),
  },
  {
    $id: "Request",
    description: `At most ${MAX_BODY_BYTES} bytes of UTF-8.`,
    additionalProperties: false,
    // TypeBox does not check this keyword, so `textsOf` does.
    oneOf: [{ required: ["text"] }, { required: ["texts"] }],
    examples: [{ text: "not bad at all", explain: true }, { texts: ["I love it", "I hate it"] }],
  },
);

const Explanation = Type.Object(
  {
    words: Type.Array(Type.Object({ word: Type.String(), weight: Type.Number() }), {
      description: "Strongest first. A weight is what the word adds to the best class's score.",
    }),
    baseline: Type.Optional(
      Type.Number({
        description: "That score with no words. With the weights and rest, it adds up to the confidence.",
      }),
    ),
    rest: Type.Optional(Type.Number({ description: "The weights of the words that are not listed, together." })),
    neighbours: Type.Optional(
      Type.Array(Type.Object({ text: Type.String(), label: Type.String(), similarity: fraction() }), {
        description: "Only from a neighbour model that kept its texts.",
      }),
    ),
  },
  { $id: "Explanation" },
);

const AnswerBody = Type.Object(
  {
    id: Type.String({ description: "The text's place in the request, from 1." }),
    text: Type.String(),
    ...VERDICT_FIELDS,
    explanation: Type.Optional(ref(Explanation)),
  },
  { $id: "Answer" },
);

const SCHEMA = {
  operationId: "classify",
  summary: "Classify one text or several",
  description: "The texts are not written to any topic.",
  body: ref(ClassifyRequest),
  response: {
    200: Type.Union([ref(AnswerBody), Type.Array(ref(AnswerBody))], {
      description: "An answer for `text`, or a list of answers in the order of `texts`.",
    }),
    ...BODY_REFUSALS,
    ...GUARD_REFUSALS,
    405: refusal("The method is not POST."),
    429: refusal(`${SMALL_REQUESTS} requests are waiting, or ${LARGE_REQUESTS} of over ${TEXTS_PER_TURN} texts.`),
    503: refusal("No model has been published yet, or none can run here."),
  },
};

export function addClassifyRoute(app: App, currentModel: () => Model | undefined): void {
  for (const schema of [Text, ClassifyRequest, Explanation, AnswerBody]) app.addSchema(schema);
  const small = new ClassifyQueue(SMALL_REQUESTS, "requests");
  const large = new ClassifyQueue(LARGE_REQUESTS, "large requests");
  app.post("/api/classify", { schema: SCHEMA }, async ({ body }, reply) => {
    const posts = textsOf(body).map((text, index) => ({ id: String(index + 1), text }));
    const options = { explain: body.explain, neutralBelow: body.neutralBelow };
    const model = currentModel();
    if (!model) {
      const advice =
        'No model has been published yet, or none can run here. Run "undertone models publish", or ingest a corpus.';
      throw new HttpError(503, advice, { "Retry-After": "5" });
    }
    const step = body.explain ? 1 : TEXTS_PER_TURN;
    const answers: Answer[] = [];
    const queue = posts.length > step ? large : small;
    // A transformer that has been replaced meanwhile is closed, so the new model answers the rest.
    const answering = (): Model => (model.isSynchronous ? model : (currentModel() ?? model));
    await queue.run(async () => {
      for (let start = 0; start < posts.length && !reply.raw.destroyed; start += step) {
        answers.push(...(await queue.inTurn(() => answerMany(answering(), posts.slice(start, start + step), options))));
      }
    });
    return body.text === undefined ? answers : answers[0];
  });
}

function textsOf({ text, texts }: Static<typeof ClassifyRequest>): string[] {
  if (text !== undefined && texts === undefined) return [text];
  if (texts !== undefined && text === undefined) return texts;
  throw new HttpError(400, 'Give either "text" or "texts".');
}
