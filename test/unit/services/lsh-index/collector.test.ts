import { featuresOf } from "../../../../lib/features/featurize";
import { Collector } from "../../../../services/lsh-index/collector";
import { generatedPosts } from "../../../support/pipeline";

const [post] = generatedPosts(1);
const row = (run: string, index: number) => ({
  item: { post, features: featuresOf(post.text) },
  enteredAt: 0,
  row: { run, index },
});

function twoPartitions(now?: () => number) {
  const collector = new Collector(now);
  function mark(kind: "opening" | "seal", run: string, partition: number, offset: number, corpus = run) {
    return collector.addMarker({ kind, corpus, run, partition, partitions: 2, options: "{}" }, partition, offset);
  }
  return { collector, mark };
}

test("a corpus is complete at its last seal, without its repeats, and holds its offsets until released", () => {
  const { collector, mark } = twoPartitions();
  mark("opening", "a", 0, 10);
  expect([0, 1, 0, 2 ** 31 - 1].map((index) => collector.addRow(row("a", index)))).toEqual([
    "ok",
    "ok",
    "repeated-row",
    "ok",
  ]);
  expect([mark("seal", "a", 0, 15), mark("opening", "a", 1, 20)]).toEqual([undefined, undefined]);
  expect(mark("seal", "a", 1, 21)?.rowCount).toBe(3);
  const read = new Map([16, 22].entries());
  expect([...collector.committable(read)]).toEqual([
    [0, 10],
    [1, 20],
  ]);
  collector.release("a");
  expect([...collector.committable(read)]).toEqual([
    [0, 16],
    [1, 22],
  ]);
  expect(collector.addRow(row("a", 5))).toBe("no-open-corpus");
});

test("a corpus whose start was missed on one partition is never complete", () => {
  const { mark } = twoPartitions();
  mark("opening", "a", 0, 0);
  expect([mark("seal", "a", 0, 1), mark("seal", "a", 1, 1)]).toEqual([undefined, undefined]);
});

test("a rewind forgets partial corpora, whose middle another member may have read", () => {
  const { collector, mark } = twoPartitions();
  for (const partition of [0, 1]) mark("opening", "a", partition, 0);
  collector.rewind();
  expect([mark("seal", "a", 0, 9), mark("seal", "a", 1, 9)]).toEqual([undefined, undefined]);
});

test("a rerun supersedes only earlier runs of its name, and silence gives up the rest", () => {
  let now = 0;
  const { collector, mark } = twoPartitions(() => now);
  mark("opening", "killed", 0, 0, "tweets");
  mark("opening", "other", 0, 1);
  now = 100;
  for (const partition of [0, 1]) mark("opening", "rerun", partition, 2, "tweets");
  mark("opening", "later", 0, 3, "tweets");
  mark("seal", "rerun", 0, 4, "tweets");
  const runs = (corpora: ReturnType<Collector["silent"]>) => corpora.map(({ opening }) => opening.run);
  expect(runs(collector.supersededBy(mark("seal", "rerun", 1, 4, "tweets")!))).toEqual(["killed"]);
  expect(runs(collector.silent(50))).toEqual(["killed", "other"]);
});
