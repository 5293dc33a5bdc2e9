// The records that are read and written field by field, against avsc.
import { Type } from "avsc";
import fc from "fast-check";
import { Histogram, Registry } from "prom-client";
import { featuresOf } from "../../../lib/features/featurize";
import { AvroCodec, typeOfSchema } from "../../../lib/pipeline/codecs/avro";
import { openFeatureCodec } from "../../../lib/pipeline/codecs/batches";
import { Cursor } from "../../../lib/pipeline/codecs/cursor";
import { EncodedPost } from "../../../lib/pipeline/codecs/encoded-post";
import { wellFormed } from "../../../lib/pipeline/codecs/posts";
import { openPredictionsEncoder } from "../../../lib/pipeline/codecs/predictions";
import { openTrainingDecoder, writeTrainingPost } from "../../../lib/pipeline/codecs/training";
import { Writer } from "../../../lib/pipeline/codecs/writer";
import { createInProcessTransport } from "../../../lib/pipeline/transports";
import { Metrics } from "../../../lib/pipeline/metrics";

const transport = createInProcessTransport();
const { registry } = transport;
afterAll(() => transport.close());

const texts = fc.oneof(fc.string({ unit: "binary", maxLength: 90 }), fc.string16bits(), fc.lorem(), fc.string());
const longs = fc.oneof(fc.integer({ min: -200, max: 200 }), fc.integer({ min: -(2 ** 52), max: 2 ** 52 }));
const posts = fc.record({
  id: texts,
  text: texts,
  label: fc.option(texts),
  createdAt: fc.option(longs),
  author: fc.option(texts),
  source: texts,
  lang: fc.option(texts),
  attributes: fc.option(
    fc.dictionary(fc.constantFrom("région", "id", "", "7", "a b"), texts, { noNullPrototype: true }),
  ),
});
const incoming = (value: Buffer) => ({ offset: 0, timestamp: 5, key: null, value });
const plain = (value: unknown) => JSON.parse(JSON.stringify(value));

test("every safe integer comes back, as the bytes that avsc gives it", () => {
  const [writer, type] = [new Writer(), Type.forSchema("long")];
  const written = (value: number) => (writer.begin().long(value), writer.finish());
  fc.assert(fc.property(longs, (value) => void expect(written(value)).toEqual(type.toBuffer(value))));
  const safe = fc.integer({ min: 2 - 2 ** 53, max: 2 ** 53 - 2 });
  fc.assert(fc.property(safe, (value) => void expect(new Cursor(written(value), 0).long()).toBe(value)));
  for (const value of [NaN, 0.5, 2 ** 53]) expect(() => written(value)).toThrow("long");
});

test("a post has the bytes that avsc gives it, and gives its fields back", () => {
  const type = typeOfSchema("post");
  fc.assert(
    fc.property(posts, (post) => {
      const encoded = EncodedPost.of(post);
      expect(encoded.bytes).toEqual(type.toBuffer(wellFormed(post)));
      expect(encoded.toJSON()).toEqual(wellFormed(post));
    }),
  );
});

test("a training record is what avsc reads, and is read as avsc wrote it", async () => {
  const [avro, decoder] = [await AvroCodec.open(registry, "training"), await openTrainingDecoder(registry)];
  fc.assert(
    fc.property(posts.map(wellFormed), fc.record({ run: fc.string(), index: fc.nat() }), (post, row) => {
      writeTrainingPost(avro.begin(), post, row);
      const bytes = avro.finish();
      expect(bytes).toEqual(avro.encode({ post, row, marker: null }));
      expect(plain(decoder.unpack(incoming(bytes), 0).envelopes)).toEqual(plain([{ item: post, enteredAt: 5, row }]));
    }),
  );
});

test("avsc reads a batch, and writes the same bytes again", async () => {
  const avro = await AvroCodec.open(registry, "posts.features");
  const codec = await openFeatureCodec(registry, "posts.features");
  fc.assert(
    fc.property(fc.array(posts.map(wellFormed), { minLength: 1, maxLength: 20 }), (written) => {
      const items = written.map((post) => ({ post, features: featuresOf(post.text) }));
      const [{ value }] = codec.pack(items.map((item) => ({ item, enteredAt: 7, row: null })));
      const batch = avro.decode(value);
      expect(plain(batch.entries.map((entry) => entry.post))).toEqual(
        plain(written.map((post) => ({ attributes: null, ...post }))),
      );
      expect(avro.encode(batch)).toEqual(value);
    }),
  );
});

test("a prediction holds each field of its post", async () => {
  const [avro, encoder] = [await AvroCodec.open(registry, "predictions"), await openPredictionsEncoder(registry)];
  const model = { id: "m1", labels: ["négatif", "good"] };
  fc.assert(
    fc.property(posts.map(wellFormed), fc.double({ min: 0, max: 1, noNaN: true }), (post, share) => {
      const verdict = { label: "good", confidence: share, scores: [1 - share, share], matched: true };
      const item = { post, verdict, model, classifiedAt: 1.7e12 };
      const [{ key, value }] = encoder.pack([{ item, enteredAt: 0, row: null }]);
      const answer = { label: "good", confidence: share, scores: { négatif: 1 - share, good: share }, model: "m1" };
      expect(key).toBe(post.id);
      expect(plain(avro.decode(value))).toEqual(
        plain({ attributes: null, ...post, ...answer, trueLabel: post.label, classifiedAt: 1.7e12 }),
      );
    }),
  );
});

test("a distribution is rendered as prom-client's histogram is", async () => {
  const [metrics, theirs, buckets] = [new Metrics("classify"), new Registry(), [0.5, 1, 2]];
  theirs.setDefaultLabels({ service: "classify" });
  const histogram = new Histogram({ name: "undertone_size", help: "Size", buckets, registers: [theirs] });
  const distribution = metrics.distribution("size", "Size", buckets);
  for (const value of [0, 0.5, 0.75, 2, 9]) for (const metric of [histogram, distribution]) metric.observe(value);
  expect(await metrics.registry.metrics()).toContain(await theirs.metrics());
});
