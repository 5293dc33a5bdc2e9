import type { Feedback } from "../../../schemas/records";
import { InputError } from "../../errors";
import { clip } from "../../format/clip";
import { answerMany } from "../../models/answer";
import type { Model } from "../../models/model";
import { NEGATIVE, NEUTRAL, POSITIVE } from "../../post";
import type { OutgoingRecord } from "../../stream/transport";
import { feedbackKey, type FeedbackView } from "./view";

const SENTIMENTS = [NEGATIVE, NEUTRAL, POSITIVE];
export const MAX_FEEDBACK_LENGTH = 20_000;
const BLANK = { random: false, id: null, createdAt: null, source: null, lang: null };
const UNANSWERED = { predicted: null, scores: {}, model: null };

export type NewFeedback = Pick<Feedback, "text" | "label"> & Partial<Feedback>;

/** The labels that feedback may give. A model of sentiment may be taught the sentiment that it lacks. */
export function labelsFor(model: Pick<Model, "labels"> | undefined): string[] {
  const own = model?.labels ?? SENTIMENTS;
  return own.every((label) => SENTIMENTS.includes(label)) ? SENTIMENTS : [...own];
}

/**
 * Resolves once Kafka has acknowledged the labels, and gives how many were news. Of two labels for one text, the later
 * counts. `serving` answers the posts that have no prediction. A label that it cannot have is refused, before any is sent.
 */
export async function sendFeedback(view: FeedbackView, posts: NewFeedback[], serving?: Model): Promise<number> {
  if (serving !== undefined) checkLabels(posts, labelsFor(serving));
  await view.catchUp();
  const latest = new Map(posts.map((post) => [feedbackKey(post.text), post]));
  const news = [...latest.values()].flatMap((post): Feedback[] => {
    const former = view.find(post.text);
    if (former?.label === post.label && (former.random || !post.random)) return [];
    // A review stays one when its label is corrected. Otherwise the reviews would lose just the model's mistakes.
    return [former?.random ? { ...former, label: post.label } : { ...BLANK, ...UNANSWERED, ...post }];
  });
  const unanswered = news.filter(({ predicted }) => predicted === null);
  if (serving !== undefined) await addPredictions(unanswered, serving);
  await write(
    view,
    news.map((value) => ({ partition: 0, key: feedbackKey(value.text), value: view.avro.encode(value) })),
  );
  return news.length;
}

/** Removes the labels of these texts, and gives how many had one. */
export async function takeBack(view: FeedbackView, texts: string[]): Promise<number> {
  await view.catchUp();
  const keys = new Set(texts.filter((text) => view.find(text) !== undefined).map(feedbackKey));
  await write(
    view,
    [...keys].map((key) => ({ partition: 0, key, value: null })),
  );
  return keys.size;
}

async function write(view: FeedbackView, records: OutgoingRecord[]): Promise<void> {
  if (records.length === 0) return;
  await view.transport.send("feedback", records);
  await view.catchUp();
}

function checkLabels(posts: NewFeedback[], allowed: string[]): void {
  const other = posts.find(({ label }) => !allowed.includes(label));
  if (other === undefined) return;
  const label = JSON.stringify(clip(other.label, 60));
  throw new InputError(`The serving model has no label ${label}. Use one of: ${allowed.join(", ")}.`);
}

async function addPredictions(posts: Feedback[], serving: Model): Promise<void> {
  const answers = await answerMany(
    serving,
    posts.map(({ text }) => ({ id: "", text })),
  );
  answers.forEach(({ text, label, scores, model }, at) => {
    // A model is nearly always right on a post that it has learned, which says nothing of its accuracy.
    const heldOut = serving.heldOutLabel?.(text);
    Object.assign(
      posts[at],
      heldOut === undefined ? { predicted: label, scores, model } : { predicted: heldOut, model },
    );
  });
}
