import { createFailure } from "../process/failure";
import type { SinkWiring } from "./sink";
import { SinkWriter } from "./sink-writer";
import type { GroupInput, GroupMember } from "./transport";

/** Writes a topic to a sink, and commits after each write. One member of its group works, and the others stand by. */
export function joinWithSink<Item>(input: GroupInput, wiring: SinkWiring<Item>): GroupMember {
  const { failed, fail } = createFailure();
  let member: GroupMember | undefined;
  let rejoining: Promise<void> | undefined;
  let isStopping = false;

  function join(): void {
    if (isStopping) return;
    const setup = { ...wiring, from: input.from, fail, rejoin };
    member = wiring.transport.join(input, {
      exclusive: true,
      onAssigned: (assignment) => new SinkWriter(setup, assignment).start(),
    });
    member.failed.catch(fail);
  }

  function rejoin(): void {
    rejoining = member?.stop().then(join, fail);
  }

  join();
  return {
    failed,
    ready: () => member?.ready() ?? false,
    async stop() {
      isStopping = true;
      await rejoining;
      await member?.stop();
    },
  };
}
