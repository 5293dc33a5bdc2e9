// Each export and each named webhook reads in a group of its own, which only the cluster knows of.
import type { Transport } from "../stream/transport";
import { pipelineHops } from "./source-topic";
import { HOP, type Hop } from "./topology";

export function exportHop(name: string): Hop {
  return { group: `export.${name}`, stage: "export", lane: "export", from: "predictions", to: "predictions" };
}

export function webhookHop(name: string): Hop {
  return { ...HOP.webhook, group: `${HOP.webhook.group}.${name}` };
}

/** The pipeline's own hops, then the sinks that have run. If the groups cannot be listed, those of `known` stand. */
export async function hopsWithSinks(transport: Transport, known: readonly Hop[] = []): Promise<Hop[]> {
  const groups = await transport.listGroups().catch(() => known.map(({ group }) => group));
  const sinks = [webhookHop, exportHop].flatMap((hopOf) => {
    const start = hopOf("").group;
    return groups
      .filter((group) => group.startsWith(start))
      .sort()
      .map((group) => hopOf(group.slice(start.length)));
  });
  return [...pipelineHops(transport), ...sinks];
}
