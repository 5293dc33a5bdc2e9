import { startClean } from "../../../services/clean";
import { ingest } from "../../../services/ingest";
import { eventually } from "../../support/eventually";
import { generatedPosts, openPipeline } from "../../support/pipeline";

// Jest cannot load the detector, which is an ES module. test/cli/language.test.ts runs the real one.
jest.mock("../../../lib/language/detect", () => ({
  ...jest.requireActual("../../../lib/language/detect"),
  languageDetector: async () => () => "xx",
}));

test.each([
  [true, "xx"],
  [false, null],
])(
  "with detectLanguage %s, clean gives an unmarked post the language %s and changes nothing else",
  async (detectLanguage, lang) => {
    const pipeline = await openPipeline("in-process", 1);
    try {
      const [first, second] = generatedPosts(2);
      const posts = [
        { ...first, attributes: { brand: "a" } },
        { ...second, lang: "fr" },
      ];
      pipeline.own(await startClean(pipeline.context(), undefined, { detectLanguage }));
      await ingest(
        pipeline.context(),
        (async function* () {
          yield { posts };
        })(),
      );
      const cleaned = await eventually(async () => {
        const batches = await pipeline.values("posts.clean");
        expect(batches).not.toEqual([]);
        return batches;
      });
      expect(cleaned.flatMap((batch) => batch.entries.map(({ post }) => post))).toMatchObject([
        { ...posts[0], lang },
        posts[1],
      ]);
    } finally {
      await pipeline.close();
    }
  },
);
