import { seededRandom } from "../../../../lib/arrays/random";
import { WatchSample } from "../../../../lib/trends/analysis/sample";
import { topics } from "../../../../lib/trends/analysis/topics";
import { DAY } from "../../../../lib/trends/windows";
import { JUNE, reportOf, type Made } from "../../../support/datasets";

const random = seededRandom(1);
const noise = () => Array.from({ length: 30 }, () => `w${Math.floor(random() * 1e6).toString(36)}`).join(" ");

function posts(count: number, label: string, day: number, words: string): Made[] {
  return Array.from({ length: count }, () => ({ text: `${words}. ${noise()}`, label, createdAt: JUNE + day * DAY }));
}

test("topics are complaints and not angry words, with copies counted once, and one that is new has grown", () => {
  const pasted = { text: "acme sign the petition against the new seats today", label: "negative", createdAt: JUNE };
  const { dataset } = reportOf([
    ...[0, 1].flatMap((day) => [
      ...posts(40, "negative", day, "acme, the worst flight, I hate this lost luggage"),
      ...posts(50, "positive", day, "acme, a great flight"),
    ]),
    ...posts(25, "negative", 1, "acme, a terrible flight, the wifi is awful"),
    ...Array.from({ length: 200 }, () => pasted),
  ]);
  const found = topics(dataset, "acme", { label: "negative" });
  const { grown } = topics(dataset, "acme", { label: "negative", from: "2009-06-02", to: "2009-06-02" });
  expect(found).toMatchObject({ posts: 305, sampled: 305, texts: 106 });
  expect(found.topics).toMatchObject([
    { term: "lost luggage", texts: 80, otherShare: 0 },
    { term: "wifi", texts: 25 },
  ]);
  expect(found.topics[1].examples[0].text).toContain("wifi");
  expect(grown).toMatchObject([{ term: "wifi", share: 25 / 65, otherShare: 0 }]);
  expect(topics(dataset, "acme", { label: "negative", to: "2009-06-01" }).topics).toHaveLength(1);
});

test("the stop words of the posts' language are no topics, and spellings with and without accents are one", () => {
  const { dataset } = reportOf([
    ...posts(30, "negative", 0, "acme, pero la conexión, que no se, con un por el de los"),
    ...posts(10, "negative", 0, "acme, pero la conexion, que no se, con un por el de los"),
    ...posts(40, "positive", 0, "acme"),
  ]);
  expect(topics(dataset, "acme", { label: "negative" }).topics).toMatchObject([{ term: "conexión", texts: 40 }]);
});

test("a sample stays in its bound, keeps all of a small watch, and is even over a large one", () => {
  const sample = new WatchSample<{ at: number; priority: number; size: number; watches: string[] }>(1000);
  for (let at = 0; at < 50_000; at++) {
    const watches = ["all", ...(at % 2 ? ["large"] : []), ...(at % 500 ? [] : ["small"])];
    const priority = random();
    if (sample.wants(priority, watches)) sample.add({ at, priority, size: 1, watches });
  }
  const of = (watch: string) => sample.list().filter(({ watches }) => watches.includes(watch));
  expect(sample.list().length).toBeLessThanOrEqual(1000);
  expect(of("small")).toHaveLength(100);
  expect(of("all").filter(({ at }) => at % 500 === 0).length).toBeLessThan(10);
  expect(of("large").length).toBeGreaterThan(150);
  expect(Math.abs(of("large").filter(({ at }) => at < 25_000).length / of("large").length - 0.5)).toBeLessThan(0.1);
});
