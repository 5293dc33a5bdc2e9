import { readdirSync, readFileSync } from "node:fs";
import { Type } from "avsc";
import fc from "fast-check";
import { featuresOf } from "../../../lib/features/featurize";
import { packagePath } from "../../../lib/package-path";
import { fieldsAddedSince } from "../../../lib/pipeline/codecs/added-fields";
import { AvroCodec, typeOfSchema } from "../../../lib/pipeline/codecs/avro";
import { BadRecordError } from "../../../lib/stream/rejection";
import { openCleanCodec, openFeatureCodec } from "../../../lib/pipeline/codecs/batches";
import { openPostsDecoder, wellFormed } from "../../../lib/pipeline/codecs/posts";
import { openTrainingDecoder } from "../../../lib/pipeline/codecs/training";
import { readSchema, SCHEMA_NAMES } from "../../../lib/pipeline/codecs/schema-files";
import { createInProcessTransport } from "../../../lib/pipeline/transports";
import { TOPIC_NAMES, TOPICS } from "../../../lib/pipeline/topology";
import { tokenize } from "../../../lib/text/tokenize";

const transport = createInProcessTransport();
const { registry } = transport;
afterAll(() => transport.close());

const anyText = fc.oneof(fc.string({ unit: "binary", maxLength: 90 }), fc.string16bits(), fc.lorem());
const posts = fc
  .record({
    id: anyText,
    text: anyText,
    label: fc.option(anyText),
    createdAt: fc.option(fc.integer({ min: -1e13, max: 1e13 })),
    author: fc.option(anyText),
    source: anyText,
    lang: fc.option(anyText),
    attributes: fc.dictionary(fc.constantFrom("région", "id", ""), anyText, { noNullPrototype: true }),
  })
  .map(wellFormed);
const incoming = (value: Buffer) => ({ offset: 0, timestamp: 5, key: null, value });
const plain = (value: unknown) => JSON.parse(JSON.stringify(value));

test("posts come back as they were, also after later ones have been written", async () => {
  const avro = await AvroCodec.open(registry, "posts");
  const long = posts.map((post) => ({ ...post, text: post.text.repeat(900) }));
  fc.assert(
    fc.property(fc.array(fc.oneof(posts, long)), (written) => {
      expect(plain(written.map((post) => avro.encode(post)).map((bytes) => avro.decode(bytes)))).toEqual(written);
    }),
  );
});

test("batches give back each post with its tokens, features and row, in order", async () => {
  const [clean, featured] = [
    await openCleanCodec(registry, "posts.clean"),
    await openFeatureCodec(registry, "posts.features"),
  ];
  fc.assert(
    fc.property(fc.array(posts, { maxLength: 30 }), (written) => {
      const envelopes = <T>(itemOf: (post: (typeof written)[number]) => T) =>
        written.map((post, index) => ({ item: itemOf(post), enteredAt: index, row: { run: "r", index } }));
      const cleaned = envelopes((post) => ({ post, tokens: tokenize(post.text) }));
      const withFeatures = envelopes((post) => ({ post, features: featuresOf(post.text) }));
      const back = [
        clean.pack(cleaned).flatMap(({ value }) => clean.unpack(incoming(value), 0).envelopes),
        featured
          .pack(withFeatures)
          .flatMap(({ value }) => featured.unpack(incoming(value), 0).envelopes)
          .map(({ item: { post, features }, ...envelope }) => {
            const { tokens, kinds, hashes, surface } = features;
            return { item: { post, features: { tokens, kinds, hashes, surface } }, ...envelope };
          }),
      ];
      expect(plain(back)).toEqual(plain([cleaned, withFeatures]));
    }),
  );
});

test("a batch from another tokenizer is tokenized afresh", async () => {
  const avro = await AvroCodec.open(registry, "posts.features");
  const [post] = fc.sample(posts, 1).map((sample) => ({ ...sample, text: "Good day" }));
  const entries = [{ post, enteredAt: 1, row: null, tokens: "stale", tokenCount: 1 }];
  const none = Buffer.alloc(0);
  const value = avro.encode({ tokenizerVersion: 999, marker: null, entries, kinds: none, hashes: none, surface: none });
  const { envelopes } = (await openFeatureCodec(registry, "posts.features")).unpack(incoming(value), 0);
  expect(envelopes[0].item.features.tokens).toBe("good day");
});

test.each([
  ["a count of 2^40 entries", [2, 0, 0x80, 0x80, 0x80, 0x80, 0x80, 0x40], "invalid-avro"],
  ["a string of negative length", [2, 0, 2, 1], "invalid-avro"],
  ["invalid UTF-8", [2, 0, 2, 4, 0xc3, 0x28], "invalid-utf8"],
])("%s is refused", async (_title, body, reason) => {
  const avro = await AvroCodec.open(registry, "posts.clean");
  const bytes = Buffer.from([0, 0, 0, 0, await registry.idOf("posts.clean"), ...body]);
  expect(() => avro.decode(bytes)).toThrow(expect.objectContaining({ reason }));
});

test("damaged records of every topic either decode or are refused as bad", async () => {
  const decoders = {
    posts: await openPostsDecoder(registry),
    training: await openTrainingDecoder(registry),
    "posts.clean": await openCleanCodec(registry, "posts.clean"),
    "posts.features": await openFeatureCodec(registry, "posts.features"),
  };
  const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0x7f, 0x80, 0xff))), {
    maxLength: 6,
  });
  const [post] = fc.sample(posts, 1).map((sample) => ({ ...sample, text: "a fine day" }));
  const envelope = {
    item: { post, tokens: tokenize(post.text), features: featuresOf(post.text) },
    enteredAt: 1,
    row: null,
  };
  const samples: Record<string, Buffer> = {
    posts: Buffer.from('{"data": {"id": "1", "text": "a fine day", "created_at": "2020-01-01T00:00:00Z"}}'),
    "posts.clean": decoders["posts.clean"].isolate(envelope),
    "posts.features": decoders["posts.features"].isolate(envelope),
  };
  let refused = 0;
  for (const topic of TOPIC_NAMES) {
    const avro = await AvroCodec.open(registry, topic);
    const header = Buffer.from([0, 0, 0, 0, await registry.idOf(topic)]);
    const decoder = decoders[topic as keyof typeof decoders];
    const random = fc.uint8Array({ maxLength: 60 }).map((body) => Buffer.concat([header, body]));
    const bases = topic in samples ? fc.oneof(random, fc.constant(samples[topic])) : random;
    const property = fc.property(bases, damage, (base, changes) => {
      const bytes = Buffer.from(base);
      for (const [position, byte] of changes) bytes[position % bytes.length] = byte;
      try {
        if (decoder) decoder.unpack(incoming(bytes), 0);
        else avro.decode(bytes);
      } catch (error) {
        if (!(error instanceof BadRecordError)) throw error;
        refused++;
      }
    });
    fc.assert(property, { numRuns: 1500, interruptAfterTimeLimit: 3000 });
  }
  expect(refused).toBeGreaterThan(1000);
});

describe("schemas", () => {
  const folder = packagePath("test", "fixtures", "schemas");
  const versions = readdirSync(folder).sort((a, b) => Number(a) - Number(b));
  const committed = (version: string, file: string) => JSON.parse(readFileSync(`${folder}/${version}/${file}`, "utf8"));

  test("can read what every committed version wrote", () => {
    for (const version of versions) {
      for (const file of readdirSync(`${folder}/${version}`)) {
        const reader = typeOfSchema(file.replace(".avsc", "") as (typeof SCHEMA_NAMES)[number]);
        const writer = Type.forSchema(committed(version, file));
        const value = reader.fromBuffer(writer.toBuffer(writer.random()), reader.createResolver(writer));
        expect(reader.isValid(value)).toBe(true);
      }
    }
  });

  test.each(["post", "prediction", "training-record", "clean-batch", "feature-batch"] as const)(
    "%s only adds optional fields to each release's, whose readers can read it",
    (name) => {
      const own = typeOfSchema(name);
      for (const version of ["1", "2"]) {
        const earlier = Type.forSchema(committed(version, `${name}.avsc`));
        expect(fieldsAddedSince(earlier, own)).toContain("attributes");
        expect(fieldsAddedSince(own, earlier)).toBeUndefined();
        expect(earlier.isValid(earlier.fromBuffer(own.toBuffer(own.random()), earlier.createResolver(own)))).toBe(true);
      }
    },
  );

  test("a post that the last release wrote is read with no attributes, and refused if it is cut", async () => {
    const earlier = Type.forSchema(committed("2", "post.avsc"));
    const typeOf = async (id: number | string) => (id === 99 ? earlier : registry.typeOf(id));
    const decoder = await openPostsDecoder({ ...registry, idOf: (topic) => registry.idOf(topic), typeOf });
    const recordOf = (post: object) => incoming(Buffer.concat([Buffer.from([0, 0, 0, 0, 99]), earlier.toBuffer(post)]));
    await decoder.prepare([recordOf(earlier.random() as object)]);
    fc.assert(
      fc.property(posts, ({ attributes: _none, ...post }) => {
        const record = recordOf(post);
        expect(plain(decoder.unpack(record, 0).envelopes[0].item)).toEqual(post);
        expect(() => decoder.unpack(incoming(record.value.subarray(0, -1)), 0)).toThrow(BadRecordError);
      }),
    );
  });

  test("fields are not kept while the registry has only the last release's schema, which would lose them", async () => {
    const earlier = { idOf: async () => 99, typeOf: async () => Type.forSchema(committed("2", "post.avsc")) };
    await expect(openPostsDecoder(earlier)).resolves.toBeDefined();
    await expect(openPostsDecoder(earlier, { keepFields: ["region"] })).rejects.toThrow("undertone setup");
  });

  test("equal the newest committed version: after a change, copy them to the next numbered folder", () => {
    for (const name of new Set(Object.values(TOPICS).map(({ schema }) => schema))) {
      expect(JSON.parse(readSchema(name))).toEqual(committed(versions.at(-1)!, `${name}.avsc`));
    }
  });
});
