import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CorpusBuilder } from "../../lib/features/corpus";
import { trainModel } from "../../lib/models/train";
import { runCli, scratchFolder } from "../support/cli";

const model = join(scratchFolder(), "lexicon.model");
const input = `label,text
positive,what a wonderful day
positive,the bus leaves at six
negative,a horrible and terrible day
negative,not happy
neutral,the shop opens at nine
,a post with no label
`;

function evaluate(flags: string[], posts = input) {
  return runCli(["evaluate", "-", "--model", model, ...flags], { input: posts });
}

beforeAll(async () =>
  writeFileSync(model, (await trainModel(new CorpusBuilder().finish(), { kind: "lexicon" })).bytes),
);

describe("evaluate", () => {
  test("prints the figures as JSON, and counts unlabelled posts apart", async () => {
    const { status, stdout, stderr } = await evaluate(["--json"]);
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      count: 5,
      accuracy: 0.8,
      macroRecall: expect.closeTo((1 + 1 + 0.5) / 3),
      macroF1: expect.closeTo((1 + 2 / 3 + 2 / 3) / 3),
      noMatch: 0.4,
      perClass: { positive: { precision: 1, recall: 0.5, support: 2 } },
      confusion: { positive: { negative: 0, neutral: 1, positive: 1 } },
    });
    expect(stderr).toContain("1 post left out for having no label");
  });

  test("prints tables, and answers neutral below --neutral-below", async () => {
    const { stdout } = await evaluate(["--neutral-below", "1"]);
    expect(stdout).toMatch(/^Accuracy +20\.00% +\(95% interval/m);
    expect(stdout).toMatch(/^negative +0 +2 +0$/m);
  });

  test.each([
    ["Extremely Positive", "Very negative", "'Extremely Positive=positive,Very negative=negative'"],
    ["5", "1", "1=negative,5=positive"],
    ["0", "1", "0=positive,1=negative"],
  ])("prints the --labels that mends %s for praise and %s for blame", async (praise, blame, mend) => {
    const posts = `label,text\n${`${praise},what a wonderful day\n${blame},a horrible day\n`.repeat(5)}`;
    expect((await evaluate([], posts)).stderr).toContain(`--labels ${mend}\n`);
    const { stdout, stderr } = await evaluate(["--json", "--labels", mend.replaceAll("'", "")], posts);
    expect([JSON.parse(stdout).accuracy, stderr]).toEqual([1, expect.not.stringContaining("--labels")]);
  });

  test("refuses posts with no labels, and names the fix", async () => {
    const { status, stderr } = await evaluate([], "text\nwhat a wonderful day\n");
    expect(status).toBe(2);
    expect(stderr).toContain("--label-column");
  });
});
