import { HOP } from "../../lib/pipeline/topology";
import type { GroupMember, Transport } from "../../lib/stream/transport";
import type { OpenCorpus } from "./open-corpus";

/**
 * Makes a periodic search for abandoned corpora. Silence means nothing while the broker is away, or while rows wait for
 * an earlier stage. A corpus must be found twice in a row, because the last of its rows may be on their way here.
 */
export function createSweep(
  transport: Transport,
  member: GroupMember,
  silentCorpora: () => OpenCorpus[],
): () => Promise<OpenCorpus[]> {
  let suspects: OpenCorpus[] = [];

  async function isLaneEmpty(): Promise<boolean> {
    for (const hop of [HOP.cleanTraining, HOP.featurizeTraining]) {
      if ((await transport.describeGroup(hop).catch(() => undefined))?.lag !== 0) return false;
    }
    return member.ready();
  }

  return async () => {
    const silent = silentCorpora().length > 0 && (await isLaneEmpty()) ? silentCorpora() : [];
    const abandoned = silent.filter((corpus) => suspects.includes(corpus));
    suspects = silent;
    return abandoned;
  };
}
