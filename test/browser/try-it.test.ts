import { answer } from "../../lib/models/answer";
import type { Model } from "../../lib/models/model";
import { CHROMIUM, expectUsable, MARKUP, useBrowser, waitForText } from "../support/browser";
import { sampleModel, serveMonitor, type TestMonitor } from "../support/monitor";
import { describeWith } from "../support/needs";

describeWith({ chromium: CHROMIUM }, "the Try it page", () => {
  const open = useBrowser();
  let model: Model;
  let monitor: TestMonitor;
  beforeAll(async () => (model = await sampleModel([{ label: "negative", text: MARKUP }])));
  beforeEach(async () => (monitor = await serveMonitor({ model })));
  afterEach(() => monitor.stop());

  test("a typed post gets its label, confidence, deciding words and neighbours", async () => {
    const text = "I love this so much";
    const { label, confidence, explanation } = answer(model, { id: "1", text }, { explain: true });
    const page = await open(`${monitor.url}/try`);
    await page.getByRole("textbox").fill(text);
    await waitForText(page, "#verdict", `${label} ${Math.round(confidence * 100)}% confidence`);
    expect(await page.locator("#words .name").allTextContents()).toEqual(
      explanation!.words.filter(({ weight }) => Math.abs(weight) >= 0.005).map(({ word }) => word),
    );
    await waitForText(page, "#words-sum", `bring it to ${Math.round(confidence * 100)}%`);
    await waitForText(page, "#neighbours", explanation!.neighbours![0].text);
    await expectUsable(page);
    await page.getByRole("textbox").clear();
    await waitForText(page, "#waiting", "will appear here");
  });

  test("a neighbour made of HTML stays text", async () => {
    const page = await open(`${monitor.url}/try`);
    await page.getByRole("textbox").fill(MARKUP);
    await waitForText(page, "#neighbours", MARKUP);
    expect(await page.locator("main :is(img, script)").count()).toBe(0);
  });

  test("it says when there is no model or no server, and answers once there is", async () => {
    monitor.pipeline.model = () => undefined;
    const page = await open(`${monitor.url}/try`);
    await page.getByRole("button", { name: "not bad at all" }).click();
    await waitForText(page, "#problem", "No model has been published");
    monitor.pipeline.model = () => model;
    await waitForText(page, "#answered-by", model.id);
    await monitor.stop();
    await page.getByRole("textbox").fill("anyone there?");
    await waitForText(page, "#problem", "does not answer");
  });
});
