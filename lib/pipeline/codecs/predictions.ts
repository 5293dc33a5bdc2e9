// The layout is that of schemas/prediction.avsc, where [x] is a union of null and x:
//   id, text, [createdAt], source, label, confidence, map of scores, model, [trueLabel], classifiedAt, [lang], [author],
//   [map of attributes]
import type { Prediction } from "../../../schemas/records";
import type { Verdict } from "../../evaluation/verdict";
import type { Model } from "../../models/model";
import type { Post } from "../../post";
import type { SchemaRegistry } from "../../stream/transport";
import { AvroCodec } from "./avro";
import type { Cursor } from "./cursor";
import { EncodedPost, readAttributes, skipAttributes } from "./encoded-post";
import type { Decoder, Encoder } from "./lane";
import type { Writer } from "./writer";

/** What a prediction is written from. */
export interface ClassifiedPost {
  post: Post;
  verdict: Verdict;
  model: Pick<Model, "id" | "labels">;
  classifiedAt: number;
}

/** What `trends` reads of a prediction. */
export type Labelled = Omit<Prediction, "confidence" | "scores" | "trueLabel" | "attributes">;

export async function openPredictionsEncoder(registry: SchemaRegistry): Promise<Encoder<ClassifiedPost>> {
  const avro = await AvroCodec.open(registry, "predictions");
  return {
    pack: (envelopes) =>
      envelopes.map(({ item }) => {
        writePrediction(avro.begin(), item);
        return { key: item.post.id, value: avro.finish(), count: 1 };
      }),
  };
}

export function openPredictionsDecoder(registry: SchemaRegistry): Promise<Decoder<Labelled>> {
  return openDecoder(registry, readLabelled);
}

export function openWholePredictionsDecoder(registry: SchemaRegistry): Promise<Decoder<Prediction>> {
  return openDecoder(registry, readPrediction);
}

async function openDecoder<Item extends { id: string }>(
  registry: SchemaRegistry,
  read: (cursor: Cursor) => Item,
): Promise<Decoder<Item>> {
  const avro = await AvroCodec.open(registry, "predictions");
  return {
    prepare: (records) => avro.prepare(records),
    idOf: (prediction) => prediction.id,
    unpack({ value, timestamp }) {
      const item = read(avro.cursorOn(value));
      return { envelopes: [{ item, enteredAt: timestamp, row: null }], marker: null };
    },
  };
}

function writePrediction(writer: Writer, { post, verdict, model, classifiedAt }: ClassifiedPost): void {
  const { bytes, idAt, labelAt, createdAtAt, authorAt, sourceAt, langAt, attributesAt, end } = EncodedPost.of(post);
  const { labels } = model;
  writer.copy(bytes, idAt, labelAt); // id and text
  writer.copy(bytes, createdAtAt, authorAt);
  writer.copy(bytes, sourceAt, langAt);
  writer.string(verdict.label);
  writer.double(verdict.confidence);
  writer.long(labels.length);
  for (let label = 0; label < labels.length; label++) {
    writer.string(labels[label]);
    writer.double(verdict.scores[label]);
  }
  writer.long(0);
  writer.string(model.id);
  writer.copy(bytes, labelAt, createdAtAt);
  writer.long(classifiedAt);
  writer.copy(bytes, langAt, attributesAt);
  writer.copy(bytes, authorAt, sourceAt);
  writer.copy(bytes, attributesAt, end);
}

function readPrediction(cursor: Cursor): Prediction {
  const prediction = {
    id: cursor.string(),
    text: cursor.string(),
    createdAt: cursor.isPresent() ? cursor.safeLong() : null,
    source: cursor.repeatedString(),
    label: cursor.repeatedString(),
    confidence: cursor.double(),
    scores: readScores(cursor),
    model: cursor.repeatedString(),
    trueLabel: cursor.isPresent() ? cursor.repeatedString() : null,
    classifiedAt: cursor.safeLong(),
    lang: cursor.isPresent() ? cursor.repeatedString() : null,
    author: cursor.isPresent() ? cursor.string() : null,
    attributes: readAttributes(cursor),
  };
  cursor.requireEnd();
  return prediction;
}

function readScores(cursor: Cursor): Prediction["scores"] {
  const scores: Prediction["scores"] = {};
  for (let count = cursor.blockLength(); count > 0; count = cursor.blockLength()) {
    for (; count > 0; count--) scores[cursor.repeatedString()] = cursor.double();
  }
  return scores;
}

function readLabelled(cursor: Cursor): Labelled {
  const id = cursor.string();
  const text = cursor.string();
  const createdAt = cursor.isPresent() ? cursor.long() : null;
  const source = cursor.repeatedString();
  const label = cursor.repeatedString();
  cursor.advance(Float64Array.BYTES_PER_ELEMENT);
  skipScores(cursor);
  const model = cursor.repeatedString();
  if (cursor.isPresent()) cursor.advance(cursor.long());
  const classifiedAt = cursor.long();
  const lang = cursor.isPresent() ? cursor.repeatedString() : null;
  const author = cursor.isPresent() ? cursor.string() : null;
  skipAttributes(cursor);
  cursor.requireEnd();
  return { id, text, createdAt, source, label, model, classifiedAt, lang, author };
}

function skipScores(cursor: Cursor): void {
  for (let count = cursor.blockLength(); count > 0; count = cursor.blockLength()) {
    for (; count > 0; count--) {
      cursor.advance(cursor.long());
      cursor.advance(Float64Array.BYTES_PER_ELEMENT);
    }
  }
}
