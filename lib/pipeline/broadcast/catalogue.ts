import type { Activation, LoggedActivation, Manifest, Standings } from "../../../schemas/records";
import { AvroCodec, type RecordOf } from "../codecs/avro";
import { readTopic } from "../../stream/reading";
import type { IncomingRecord, Transport } from "../../stream/transport";

export const ACTIVE_KEY = "active";
export const STANDINGS_KEY = "standings";
export const manifestKey = (model: string): string => `${model}/manifest`;
export const chunkKey = (model: string, start: number): string => `${model}/${start}`;

/** What the `models` topic holds, without the models' bytes: the same whether or not it has been compacted. */
export class Catalogue {
  activation: Activation | undefined;
  /** Where the activation stands, which tells a repeated one from none. */
  activationOffset = -1;
  /** The offset that reading has reached. */
  position = 0;
  private activatedAt = 0;
  private latestStandings: Standings | undefined;
  /** By key, in the order of their publication. */
  private readonly manifests = new Map<string, Manifest>();
  private readonly chunks = new Map<string, { model: string; offset: number; timestamp: number }>();

  private constructor(readonly avro: AvroCodec<RecordOf<"models">>) {}

  /** Reads the whole topic. */
  static async read(transport: Transport): Promise<Catalogue> {
    const catalogue = new Catalogue(await AvroCodec.open(transport.registry, "models"));
    await catalogue.catchUp(transport);
    return catalogue;
  }

  /** Reads what has been written since. */
  async catchUp(transport: Transport): Promise<void> {
    const [{ start, end }] = await transport.offsets("models");
    if (end < this.position) this.clear();
    const unread = [{ start: Math.max(start, this.position), end }];
    for await (const { records } of readTopic(transport, "models", unread)) await this.add(records);
    this.position = end;
  }

  /** For a topic that was cut, or deleted and made again. */
  clear(): void {
    this.manifests.clear();
    this.chunks.clear();
    [this.activation, this.activationOffset, this.latestStandings, this.position] = [undefined, -1, undefined, 0];
  }

  async add(records: IncomingRecord[]): Promise<void> {
    const values = new Map((await this.avro.decodeReadable(records)).map(({ record, value }) => [record, value]));
    for (const record of records) {
      const { offset, timestamp } = record;
      const key = String(record.key);
      const { chunk, manifest, activation, standings } = values.get(record) ?? {};
      this.manifests.delete(key);
      this.chunks.delete(key);
      if (chunk) this.chunks.set(key, { model: chunk.model, offset, timestamp });
      if (manifest) this.manifests.set(key, manifest);
      if (activation) [this.activation, this.activationOffset, this.activatedAt] = [activation, offset, timestamp];
      if (standings) this.latestStandings = standings;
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

  active(): Manifest | undefined {
    return this.activation && this.manifestOf(this.activation.model);
  }

  /** The models that have never been active, newest first. */
  candidates(): Manifest[] {
    return this.models().filter(({ model }) => !this.history().includes(model));
  }

  /** Oldest first. An earlier release keeps no log, so its activation is dated by its record. */
  activations(): LoggedActivation[] {
    if (this.activation === undefined) return [];
    const { model, log } = this.activation;
    return log.length > 0 ? log : [{ model, at: this.activatedAt, automatic: false }];
  }

  /** Undefined until the builder has compared a candidate with the model that is active now. */
  standings(): Standings | undefined {
    return this.latestStandings?.activation === this.activationOffset ? this.latestStandings : undefined;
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
