import type { Activation, Manifest } from "../../../schemas/records";
import { AvroCodec, type RecordOf } from "../codecs/avro";
import { readTopic } from "../../stream/reading";
import type { IncomingRecord, Transport } from "../../stream/transport";

export const ACTIVE_KEY = "active";
export const manifestKey = (model: string): string => `${model}/manifest`;
export const chunkKey = (model: string, start: number): string => `${model}/${start}`;

/** What the `models` topic holds, without the models' bytes: the same whether or not it has been compacted. */
export class Catalogue {
  activation: Activation | undefined;
  /** Where the activation stands, which tells a repeated one from none. */
  activationOffset = -1;
  /** The offset that reading has reached. */
  position = 0;
  /** By key, in the order of their publication. */
  private readonly manifests = new Map<string, Manifest>();
  private readonly chunks = new Map<string, { model: string; offset: number; timestamp: number }>();

  private constructor(readonly avro: AvroCodec<RecordOf<"models">>) {}

  /** Reads the whole topic. */
  static async read(transport: Transport): Promise<Catalogue> {
    const catalogue = new Catalogue(await AvroCodec.open(transport.registry, "models"));
    for await (const { records, nextOffset } of readTopic(transport, "models")) {
      await catalogue.add(records);
      catalogue.position = (records.at(-1)?.offset ?? nextOffset - 1) + 1;
    }
    return catalogue;
  }

  async add(records: IncomingRecord[]): Promise<void> {
    const values = new Map((await this.avro.decodeReadable(records)).map(({ record, value }) => [record, value]));
    for (const record of records) {
      const { offset, timestamp } = record;
      const key = String(record.key);
      const { chunk, manifest, activation } = values.get(record) ?? {};
      this.manifests.delete(key);
      this.chunks.delete(key);
      if (chunk) this.chunks.set(key, { model: chunk.model, offset, timestamp });
      if (manifest) this.manifests.set(key, manifest);
      if (activation) [this.activation, this.activationOffset] = [activation, offset];
    }
  }

  /** Newest first. */
  models(): Manifest[] {
    return [...this.manifests.values()].reverse();
  }

  manifestOf(model: string): Manifest | undefined {
    return this.manifests.get(manifestKey(model));
  }

  /** The active model and those that were active before it, latest first. */
  history(): string[] {
    return this.activation ? [this.activation.model, ...this.activation.earlier] : [];
  }

  /** In the order of their offsets. */
  chunksOf(model: string): { key: string; offset: number }[] {
    return [...this.chunks].flatMap(([key, chunk]) => (chunk.model === model ? [{ key, offset: chunk.offset }] : []));
  }

  /** Keys of chunks written before `time` that never got a manifest, because their publisher died. */
  orphans(time: number): string[] {
    const isOrphan = (chunk: { model: string; timestamp: number }): boolean =>
      chunk.timestamp < time && this.manifestOf(chunk.model) === undefined;
    return [...this.chunks].flatMap(([key, chunk]) => (isOrphan(chunk) ? [key] : []));
  }
}
