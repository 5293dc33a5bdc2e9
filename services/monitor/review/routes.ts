import { Type } from "@sinclair/typebox";
import { InputError } from "../../../lib/errors";
import type { Model } from "../../../lib/models/model";
import type { Catalogue } from "../../../lib/pipeline/broadcast/catalogue";
import { activateModel } from "../../../lib/pipeline/broadcast/publish";
import { candidateStandings } from "../../../lib/pipeline/broadcast/standings";
import { reviewAccuracy } from "../../../lib/pipeline/feedback/accuracy";
import {
  labelsFor,
  MAX_FEEDBACK_LENGTH,
  sendFeedback,
  takeBack,
  type NewFeedback,
} from "../../../lib/pipeline/feedback/send";
import { FEEDBACK_NOT_SET_UP, feedbackKey, type FeedbackView } from "../../../lib/pipeline/feedback/view";
import type { Prediction } from "../../../lib/pipeline/predictions";
import { wilsonInterval } from "../../../lib/evaluation/wilson";
import { unescapeText } from "../../../lib/text/normalise";
import type { ReviewPost, ReviewState } from "../../../web/browser/review/messages";
import { HttpError } from "../../../web/server/http-error";
import { BODY_REFUSALS, GUARD_REFUSALS, ref, refusal } from "../../../web/server/openapi";
import type { App } from "../../../web/server/site";
import { drawPredictions } from "./draw";

export interface Learning {
  view: FeedbackView;
  catalogue: Catalogue;
}

const POSTS_PER_DRAW = 5;
const REMEMBERED_DRAWS = 1000;

const name = (description: string) => Type.Optional(Type.String({ maxLength: 300, description }));
const FeedbackRequest = Type.Object(
  {
    text: Type.String({ maxLength: MAX_FEEDBACK_LENGTH, description: "A post is known by its text." }),
    label: Type.Union([Type.String(), Type.Null()], {
      description: "The true label, which replaces any earlier one. Null takes the earlier one back.",
    }),
    random: Type.Optional(
      Type.Boolean({ default: false, description: "True for a review: the post was drawn at random." }),
    ),
    id: name("The post's id."),
    createdAt: name("The post's date, in ISO 8601."),
    source: name("As in a prediction."),
    lang: name("A BCP 47 tag."),
  },
  { $id: "Feedback", additionalProperties: false, examples: [{ text: "great, another delay", label: "negative" }] },
);

const SEND = {
  operationId: "sendFeedback",
  summary: "Give a post's true label, or take it back",
  body: ref(FeedbackRequest),
  response: {
    200: Type.Object(
      { changed: Type.Boolean({ description: "False if the topic said so already." }) },
      { description: "Kafka has acknowledged it." },
    ),
    ...BODY_REFUSALS,
    400: refusal("The body is not such a request, or the serving model has no such label."),
    ...GUARD_REFUSALS,
    503: refusal("The pipeline lacks the topic: run `undertone setup`."),
  },
};

/** `POST /api/feedback`, and what the Review page needs. `learning` is undefined on a pipeline that lacks the topic. */
export function addReviewRoutes(app: App, learning: Learning | undefined, currentModel: () => Model | undefined): void {
  /** The page is never told the model's guess, so that waits here for the person's label. */
  const drawn = new Map<string, Partial<NewFeedback>>();

  function requireLearning(): Learning {
    if (learning) return learning;
    throw new HttpError(503, `Feedback is not available: ${FEEDBACK_NOT_SET_UP}.`);
  }

  function remember({ id, text, label, scores, model, createdAt, classifiedAt, source, lang }: Prediction): ReviewPost {
    const details = { id, createdAt: createdAt ?? classifiedAt, source, lang };
    drawn.set(feedbackKey(text), { ...details, predicted: label, scores, model });
    if (drawn.size > REMEMBERED_DRAWS) drawn.delete(drawn.keys().next().value as string);
    return { text, shown: unescapeText(text), createdAt: details.createdAt, source };
  }

  app.addSchema(FeedbackRequest);
  app.post("/api/feedback", { schema: SEND }, async ({ body: { label, createdAt, ...post } }) => {
    const { view } = requireLearning();
    if (post.text.trim() === "") throw new HttpError(400, '"text" is empty.');
    if (label === null) return { changed: (await takeBack(view, [post.text])) > 0 };
    const served = post.random ? drawn.get(feedbackKey(post.text)) : undefined;
    const feedback = { ...post, label, createdAt: timeOf(createdAt), ...served };
    return { changed: (await sendFeedback(view, [feedback], currentModel()).catch(refuseInput)) > 0 };
  });

  app.get("/api/review", () => stateOf(requireLearning(), currentModel()));

  app.get("/api/review/posts", async (): Promise<ReviewPost[]> => {
    const { view } = requireLearning();
    const accepts = ({ text }: Prediction): boolean => text.length <= MAX_FEEDBACK_LENGTH && !view.find(text)?.random;
    return (await drawPredictions(view.transport, POSTS_PER_DRAW, accepts)).map(remember);
  });

  app.post("/api/review/promote", { schema: { body: Type.Object({ model: Type.String() }) } }, async ({ body }) => {
    const { model } = await activateModel(requireLearning().view.transport, body.model).catch(refuseInput);
    return { model };
  });
}

function stateOf({ view, catalogue }: Learning, model: Model | undefined): ReviewState {
  const { reviews, right } = reviewAccuracy(view).recent;
  const [low, high] = wilsonInterval(right, reviews);
  const reviewCount = view.reviews().length;
  return {
    labels: labelsFor(model),
    model: model?.id ?? null,
    reviews: reviewCount,
    corrections: view.labels().length - reviewCount,
    accuracy: reviews === 0 ? null : { reviews, estimate: right / reviews, low, high },
    candidates: candidateStandings(catalogue)
      .filter(({ replaced }) => !replaced)
      .map((standing) => ({
        ...standing,
        trainedOn: catalogue.manifestOf(standing.model)?.trainedOn ?? 0,
      })),
  };
}

function timeOf(date: string | undefined): number | null {
  if (date === undefined) return null;
  if (/^\d{4}-\d\d-\d\d/.test(date) && !Number.isNaN(Date.parse(date))) return Date.parse(date);
  throw new HttpError(400, '"createdAt" must be a time such as 2026-04-03T15:00:00Z.');
}

function refuseInput(error: unknown): never {
  throw error instanceof InputError ? new HttpError(400, error.message) : error;
}
