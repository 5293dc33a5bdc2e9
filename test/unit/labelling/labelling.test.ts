import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { inputOf } from "../../../lib/models/input";
import { Decisions, keyOf } from "../../../labelling/entries";
import { exportRows } from "../../../labelling/export";
import { readLabelFile } from "../../../labelling/label-file";
import { openSession } from "../../../labelling/open-session";
import { Loader } from "../../../labelling/loader";
import { describeGain } from "../../../labelling/gain";
import { postsOfLabelFile } from "../../../labelling/read-labelled";
import { packagePath } from "../../../lib/package-path";
import { Queue } from "../../../labelling/queue";
import type { Model } from "../../../lib/models/model";
import type { LabellingSession } from "../../../labelling/session";
import { scratchFolder } from "../../support/cli";
import { sampleModel } from "../../support/monitor";

const folder = scratchFolder();
const TEXTS = ["one 😂", 'two "quoted"\nlines', "three", "four", "five"];
let files = 0;

async function* source(texts: string[]) {
  for (const text of texts) {
    yield { posts: [{ id: "7", text, label: null, createdAt: null, author: null, source: "file", lang: null }] };
  }
}

const newPath = () => join(folder, `${++files}.jsonl`);
const open = (saveTo: string, classes?: string[]) =>
  openSession(source(TEXTS), { file: "posts.csv", saveTo, classes, inOrder: true });

function decide(session: LabellingSession, ...labels: (string | null)[]) {
  for (const label of labels) session.decide(session.state().current!.key, label);
}

afterEach(() => jest.restoreAllMocks());

describe("the label file", () => {
  test("a restart finds any run of labels, skips and undos as it was left", () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom("negative", "positive", null, "undo", "revisit")), async (steps) => {
        const path = newPath();
        const session = await open(path);
        for (const step of steps) {
          const { current, recent } = session.state();
          if (step === "revisit") session.revisit();
          else if (step !== "undo" && current) decide(session, step);
          else if (recent.length > 0) session.undo(recent[0].key);
        }
        const { current: _current, ...expected } = session.state();
        expect((await open(path)).state()).toMatchObject(expected);
      }),
      { numRuns: 20 },
    ));

  test("cut at any byte, it keeps every whole line and takes new ones", async () => {
    const path = newPath();
    decide(await open(path), "positive", "negative");
    const bytes = fs.readFileSync(path);
    jest.spyOn(fs, "fsyncSync").mockImplementation();
    for (let length = 0; length <= bytes.length; length++) {
      fs.writeFileSync(path, bytes.subarray(0, length));
      // A line that lacks only its line end is whole.
      const whole = Math.max(0, bytes.subarray(0, length + 1).filter((byte) => byte === 10).length - 1);
      decide(await open(path), "neutral");
      const labels = [...readLabelFile(path).decisions.values()].map(({ label }) => label);
      expect(labels).toEqual([...["positive", "negative"].slice(0, whole), "neutral"]);
    }
  });

  test("a label that cannot be flushed to disk does not count, and leaves no trace", async () => {
    const path = newPath();
    const session = await open(path);
    const before = [session.state(), fs.readFileSync(path, "utf8")];
    jest.spyOn(fs, "fsyncSync").mockImplementationOnce(() => {
      throw new Error("no space left on device");
    });
    expect(() => decide(session, "positive")).toThrow("no space");
    expect([session.state(), fs.readFileSync(path, "utf8")]).toEqual(before);
    decide(session, "negative");
    expect(readLabelFile(path).decisions.size).toBe(1);
  });

  test("of two commands on one file, the one that is behind is refused", async () => {
    const path = newPath();
    const [first, second] = [await open(path), await open(path)];
    decide(first, "positive");
    expect(() => decide(second, "negative")).toThrow(/Another program/);
  });

  const header = '{"format":"undertone-labels","version":1,"classes":["a","b"]}\n';
  test.each([
    ["label,text\n0,hello\n", /not a label file/],
    ["a note with no line end", /not a label file/],
    [header.replace("1", "3"), /another version/],
    [`${header}{"action":"dec\n{"action":"revisit"}\n`, /Line 2 .* is damaged/],
    [`${header}{"action":"decide","label":"a","post":{}}\n`, /Line 2 .* is damaged/],
  ])("%j is refused and left alone", async (content, cause) => {
    const path = newPath();
    fs.writeFileSync(path, content);
    await expect(open(path)).rejects.toThrow(cause);
    expect(fs.readFileSync(path, "utf8")).toBe(content);
  });

  test("it remembers its classes, and no class that is in use is lost", async () => {
    const path = newPath();
    const names = (session: LabellingSession) => session.state().classes.map(({ name }) => name);
    decide(await open(path, ["joy", "__proto__"]), "__proto__");
    expect(names(await open(path))).toEqual(["joy", "__proto__"]);
    expect(names(await open(path, ["fear"]))).toEqual(["fear", "__proto__"]);
    expect(names(await open(path))).toEqual(["fear", "__proto__"]);
  });

  test("one of version 1 opens whole, its labels count as picked, and it goes on as version 2", async () => {
    const path = newPath();
    const old = fs.readFileSync(packagePath("test/fixtures/labels/version-1.jsonl"), "utf8");
    fs.writeFileSync(path, old);
    decide(await openSession(source(TEXTS), { file: "posts.csv", saveTo: path }), "joy");
    expect(fs.readFileSync(path, "utf8").startsWith(old.replace('"version":1', '"version":2'))).toBe(true);
    expect(postsOfLabelFile(path).map(({ label, isPicked }) => [label, isPicked])).toEqual([
      ["joy", true],
      ["anger", true],
      ["joy", false],
    ]);
  });
});

test("a change that is meant for another post, or names no class, is refused", async () => {
  const session = await open(newPath());
  const { key } = session.state().current!;
  expect(() => session.undo(key)).toThrow(/out of date/);
  expect(() => session.decide(key, "happy")).toThrow(/one of: negative, neutral, positive/);
  session.decide(key, "positive");
  expect(() => session.decide(key, "negative")).toThrow(/out of date/);
});

describe("the queue", () => {
  async function load(texts: string[], limit: number, model?: Model) {
    const queue = new Queue(new Decisions(), limit);
    await new Loader(source(texts), queue, { model, inOrder: true }).finished;
    const shown = [];
    for (let post = queue.current(); post; post = queue.current()) {
      shown.push(post.text);
      queue.remove(keyOf(post));
    }
    return { shown, overflowed: queue.overflowed };
  }

  test("holds each text once, in the file's order, up to its limit", async () => {
    expect(await load(["a", "b", "a", "c", "d"], 3)).toEqual({ shown: ["a", "b", "c"], overflowed: true });
  });

  test("by default draws from the whole file, and a text that fills half of it comes early", async () => {
    const texts = Array.from({ length: 4000 }, (_, at) => (at % 2 === 0 ? String(at) : "copied"));
    const queue = new Queue(new Decisions(), 200);
    await new Loader(source(texts), queue, {}).finished;
    const shown = Array.from({ length: 200 }, () => {
      const post = queue.current()!;
      queue.remove(keyOf(post));
      return post.text;
    });
    expect(shown.indexOf("copied")).toBeLessThan(10);
    // Of 199 fair draws, each quarter of the file gets 50, give or take 6.
    for (const quarter of [0, 1, 2, 3]) {
      expect(Math.abs(shown.filter((text) => Math.floor(Number(text) / 1000) === quarter).length - 50)).toBeLessThan(
        20,
      );
    }
  });

  test("with a model, holds the least confident posts of the whole file", async () => {
    const model = await sampleModel();
    const words = ["love", "hate", "great", "worst", "today", "train", "so happy"];
    const texts = words.flatMap((first) => words.map((second) => `${first} ${second}`));
    const confidence = (text: string) => model.classify(inputOf({ text })).confidence;
    const { shown } = await load(texts, 5, model);
    expect(shown).toEqual(texts.sort((a, b) => confidence(a) - confidence(b)).slice(0, 5));
  });

  test("with a slow model, labelling begins before the file is scored, and the post being shown stays", async () => {
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    const model = {
      async classifyMany(posts: { text: string }[]) {
        if (posts[0].text !== "0.9") await held;
        return posts.map(({ text }) => ({ confidence: Number(text) }));
      },
    } as unknown as Model;
    const options = { file: "posts.csv", saveTo: newPath(), model, headStartMs: 0 };
    const session = await openSession(source(["0.9", "0.8", "0.9", "0.6"]), options);
    expect(session.state()).toMatchObject({ current: { text: "0.9" }, scored: 1, moreInFile: true });
    release();
    await session.parts.loader.finished;
    expect(session.state()).toMatchObject({ current: { text: "0.9" }, scored: null, remaining: 3, moreInFile: false });
    decide(session, "positive");
    expect(session.state().current!.text).toBe("0.6");
  });
});

test("the export leaves out skips, and is balanced when asked", async () => {
  const session = await open(newPath());
  decide(session, "positive", "negative", null, "positive", "positive");
  const { decisions } = session.parts;
  expect(exportRows(decisions).map((row) => row[1])).toEqual(["4", "0", "4", "4"]);
  expect(exportRows(decisions)[1]).toBe('"0","7","","NOT_RANDOM","","two ""quoted""\nlines"\n');
  expect(
    exportRows(decisions, { balanced: true })
      .map((row) => row[1])
      .sort(),
  ).toEqual(["0", "4"]);
});

test("a post that is undone keeps the way that it first came up", async () => {
  const saveTo = newPath();
  decide(await open(saveTo), "positive");
  const session = await openSession(source(TEXTS), { file: "posts.csv", saveTo });
  session.undo(session.state().recent[0].key);
  decide(session, "negative", "negative");
  expect([...readLabelFile(saveTo).decisions.values()].map(({ draw }) => draw)).toEqual(["in-order", "random"]);
});

test("the gain counts only random labels, and names no goal beyond the file", () => {
  const decisions = new Decisions();
  const post = { id: "", text: "", createdAt: null, author: null };
  for (let at = 0; at < 102; at++)
    decisions.set(String(at), { label: "a", draw: at < 100 ? "random" : undefined, post });
  // Wilson's interval for 50 of 100 is 40.4 to 59.6.
  expect(describeGain(decisions)).toMatch(
    /100 random labels.*±9\.6.* 300 would give ±5\.6.* 1,000 would give ±3\.1.* 2 labels not/,
  );
  expect(describeGain(decisions, 300)).toMatch(/300 would give ±2\.8 points\. 2 labels/);
});
