import { HOP, HOPS, type Hop } from "./topology";

/** How `clean` reads a topic of the user's own. It has its own group, since a group here reads one topic. */
function sourceHop(source: string): Hop {
  return { ...HOP.clean, group: `${HOP.clean.group}.source`, source };
}

/** Every hop of a pipeline, upstream first. Takes a transport or the cluster's settings. */
export function pipelineHops({ sourceTopic }: { readonly sourceTopic?: string }): readonly Hop[] {
  return sourceTopic === undefined ? HOPS : [sourceHop(sourceTopic), ...HOPS];
}
