import { filterAndReport } from "../../../../lib/sources/feeds/reports";
import { postsFromJson } from "../../../../lib/sources/shapes";
import { jetstreamPost } from "../../../support/feed-servers";
import { createRig, take } from "./rig";

test("what the filters drop is reported while a stream runs, and when its reader stops", async () => {
  const rig = createRig();
  async function* stream() {
    for (const [number, lang] of ["es", "", "es", "iw", "he"].entries()) {
      rig.now += 6000;
      yield { posts: postsFromJson(JSON.stringify(jetstreamPost(number, "text", lang))) };
    }
  }
  await take(filterAndReport(stream(), { lang: ["he"] }, rig.context), 1);
  const undeclared = "1 post dropped by --lang, for having no language (--detect-language fills it in)";
  expect(
    rig.logged
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { level: 40, msg: `no post has passed the filters: 1 post dropped by --lang; ${undeclared}` },
    { level: 30, msg: `1 post kept; 2 posts dropped by --lang; ${undeclared}` },
  ]);
});
