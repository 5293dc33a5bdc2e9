import type { StageReport } from "../../../schemas/records";
import { sleep } from "../../process/waiting";
import { hasTopics, type Transport } from "../../stream/transport";
import { readMembers } from "../activity";

const POLL_MS = 250;

/** What the running classifiers have made of an activation. */
export interface Uptake {
  took: number;
  refused: number;
  /** Still loading it, or of an earlier release that does not report a refusal, or dead since their last report. */
  silent: number;
}

export async function readClassifiers(transport: Transport): Promise<StageReport[]> {
  const members = hasTopics(transport, ["activity"]) ? await readMembers(transport) : [];
  return members.filter(({ stage }) => stage === "classify");
}

/** Waits until every classifier has taken or refused the model, or until the time is up. */
export async function awaitUptake(transport: Transport, model: string, timeoutMs: number): Promise<Uptake> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const classifiers = await readClassifiers(transport);
    const took = classifiers.filter((classifier) => classifier.model === model).length;
    const refused = classifiers.filter((classifier) => classifier.refused === model).length;
    const silent = classifiers.length - took - refused;
    if (silent <= 0 || performance.now() > deadline) return { took, refused, silent };
    await sleep(POLL_MS);
  }
}
