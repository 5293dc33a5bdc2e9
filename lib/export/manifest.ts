import { EXPORT_FORMATS, type ExportFormat } from "../settings/export";
import { SinkRefusedError, type Progress } from "../stream/sink";

export const MANIFEST = ".undertone-export";
const VERSION = 1;
const STAGED_NAME = /^\.[\w-]+$/;
const FINAL_NAME = /^day=[\d-]+\/[\w-]+\.\w+$/;

/** What a folder says of the export that fills it, as JSON. */
export interface Manifest {
  version: typeof VERSION;
  format: ExportFormat;
  /** How many batches it has been given. */
  batch: number;
  /** By the topic's identity. */
  topics: Record<string, Progress["offsets"]>;
  /** The last batch's files: the final name of each, by its hidden name. */
  files: Record<string, string>;
}

export function newManifest(format: ExportFormat): Manifest {
  return { version: VERSION, format, batch: 0, topics: {}, files: {} };
}

/** A damaged one is refused, because starting afresh would repeat every row. */
export function parseManifest(text: string): Manifest {
  try {
    const manifest = JSON.parse(text) as Manifest;
    if (manifest.version > VERSION) throw new SinkRefusedError("a later release of Undertone has written to it");
    if (isSound(manifest)) return manifest;
  } catch (error) {
    if (error instanceof SinkRefusedError) throw error;
  }
  throw new SinkRefusedError(`its file ${MANIFEST} is damaged. Restore it, or export to an empty folder`);
}

function isSound({ version, format, batch, topics, files }: Manifest): boolean {
  const offsets = Object.values(topics).flatMap((partitions) => Object.values(partitions));
  return (
    version === VERSION &&
    EXPORT_FORMATS.includes(format) &&
    [batch, ...offsets].every((count) => Number.isSafeInteger(count) && count >= 0) &&
    Object.entries(files).every(([staged, final]) => STAGED_NAME.test(staged) && FINAL_NAME.test(final))
  );
}
