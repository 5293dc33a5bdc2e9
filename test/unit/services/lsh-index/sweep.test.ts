import type { GroupMember, Transport } from "../../../../lib/stream/transport";
import type { OpenCorpus } from "../../../../services/lsh-index/open-corpus";
import { createSweep } from "../../../../services/lsh-index/sweep";

function sweeping() {
  const state = { lag: 0, ready: true, silent: [{} as OpenCorpus] };
  const transport = { describeGroup: async () => ({ members: 1, lag: state.lag }) } as unknown as Transport;
  const sweep = createSweep(transport, { ready: () => state.ready } as GroupMember, () => state.silent);
  return { state, abandoned: async () => (await sweep()).length };
}

test("a silent corpus is abandoned by the second sweep that finds it", async () => {
  const { abandoned } = sweeping();
  expect([await abandoned(), await abandoned()]).toEqual([0, 1]);
});

test.each([{ lag: 1 }, { ready: false }, { silent: [] }])("%j starts the count again", async (interruption) => {
  const { state, abandoned } = sweeping();
  const before = { ...state };
  await abandoned();
  Object.assign(state, interruption);
  expect([await abandoned(), await abandoned()]).toEqual([0, 0]);
  Object.assign(state, before);
  expect([await abandoned(), await abandoned()]).toEqual([0, 1]);
});
