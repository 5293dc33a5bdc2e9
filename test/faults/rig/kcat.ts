import { spawn } from "node:child_process";
import { once } from "node:events";

export interface CommittedRecord {
  offset: number;
  key: string;
  value: Buffer;
}

export interface Place {
  brokers: string[];
  topic: string;
  partition: number;
  offset: number;
}

/** A line with the offset and both lengths, which are -1 for null, and then the key and the value. */
const FORMAT = "%o %K %S\n%k%s";
const SETTINGS = ["isolation.level=read_committed", "auto.offset.reset=error", "fetch.wait.max.ms=10"];

/** Has kcat read a partition's committed records from a place on. Gives the offset at which it found the end. */
export async function readCommitted(place: Place, onRecord: (record: CommittedRecord) => void): Promise<number> {
  const { brokers, topic, partition, offset } = place;
  const where = ["-b", brokers.join(","), "-t", topic, "-p", String(partition), "-o", String(offset)];
  const kcat = spawn("kcat", ["-C", "-e", "-f", FORMAT, ...where, ...SETTINGS.flatMap((setting) => ["-X", setting])]);
  let log = "";
  kcat.stderr.setEncoding("utf8").on("data", (text) => (log += text));

  async function parse(): Promise<void> {
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of kcat.stdout) rest = takeRecords(Buffer.concat([rest, chunk]), onRecord);
  }

  const [[status]] = await Promise.all([once(kcat, "close"), parse()]);
  const end = /Reached end of topic \S+ \[\d+\] at offset (\d+)/.exec(log);
  if (status !== 0 || end === null) throw new Error(`kcat could not read ${topic}/${partition}: ${log}`);
  return Number(end[1]);
}

/** Gives what follows the last whole record. */
function takeRecords(bytes: Buffer, onRecord: (record: CommittedRecord) => void): Buffer {
  for (let start = 0; ;) {
    const keyStart = bytes.indexOf("\n", start) + 1;
    if (keyStart === 0) return bytes.subarray(start);
    const [offset, keyLength, valueLength] = bytes.toString("latin1", start, keyStart).split(" ").map(Number);
    const valueStart = keyStart + Math.max(keyLength, 0);
    const end = valueStart + Math.max(valueLength, 0);
    if (end > bytes.length) return bytes.subarray(start);
    onRecord({ offset, key: bytes.toString("utf8", keyStart, valueStart), value: bytes.subarray(valueStart, end) });
    start = end;
  }
}
