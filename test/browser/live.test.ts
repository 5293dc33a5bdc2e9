import type { Page } from "playwright-core";
import type { Model } from "../../lib/models/model";
import { CHROMIUM, expectUsable, MARKUP, useBrowser, waitForText } from "../support/browser";
import { eventually } from "../support/eventually";
import { prediction, sampleModel, serveMonitor, type TestMonitor } from "../support/monitor";
import { describeWith } from "../support/needs";

const feedTexts = (page: Page) => page.locator("#posts p").allTextContents();

describeWith({ chromium: CHROMIUM }, "the Live page", () => {
  const open = useBrowser();
  let model: Model;
  let monitor: TestMonitor;
  beforeAll(async () => (model = await sampleModel()));
  beforeEach(async () => (monitor = await serveMonitor({ model })));
  afterEach(() => monitor.stop());

  test("with no model, no posts and no word of the stages, it says so", async () => {
    monitor.pipeline.model = () => undefined;
    monitor.pipeline.stages = () => Promise.reject(new Error("the broker is away"));
    const page = await open(monitor.url);
    await waitForText(page, "#pipeline-note", "cannot be read");
    await waitForText(page, "#feed-empty", "Waiting for posts");
    await waitForText(page, "#model-empty", "No model yet");
    await waitForText(page, "#chart-empty", "No posts");
    await expectUsable(page);
  });

  test("while the first model is built, it shows how far that has come", async () => {
    const idle = { postsPerSecond: 0, total: 0, lag: 0, members: 0, buildProgress: null };
    const builder = { ...idle, stage: "lsh-index", members: 1, postsPerSecond: 900, total: 2500 };
    monitor.pipeline.model = () => undefined;
    monitor.pipeline.stages = async () => [builder, { ...idle, stage: "classify" }];
    const page = await open(monitor.url);
    await waitForText(page, "#training", "2,500 training posts read");
    await waitForText(page, ".stage.classify", "needs a model");
    Object.assign(builder, { postsPerSecond: 0, buildProgress: 0.3 });
    await waitForText(page, "#training", "30% built");
    monitor.pipeline.model = () => model;
    await page.locator("#training").waitFor({ state: "hidden" });
  });

  test("every part fills as predictions arrive", async () => {
    const page = await open(monitor.url);
    await waitForText(page, "#connection", "Live");
    await page.evaluate(
      `window.uPlot = new Proxy(uPlot, { construct: (Chart, args) => (window.latestChart = new Chart(...args)) }); 0`,
    );
    monitor.pipeline.stages = async () => [
      { stage: "clean", postsPerSecond: 1234, total: 9000, lag: 56, members: 3, buildProgress: null },
      { stage: "classify", postsPerSecond: 0, total: 0, lag: 7000, members: 0, buildProgress: null },
      { stage: "lsh-index", postsPerSecond: 0, total: 0, lag: 0, members: 1, buildProgress: 0.4 },
    ];
    monitor.record([
      ...[1, 2, 3].map((miles) => prediction({ text: `lovely walk #sun ${miles}`, trueLabel: "positive" })),
      prediction({ text: "grim queue #monday", label: "negative", trueLabel: "positive" }),
    ]);
    await waitForText(page, "#total", /^4$/);
    await waitForText(page, "#accuracy", "75.0%");
    await waitForText(page, "#posts li", /negative.*true: positive.*grim queue/);
    await waitForText(page, ".topics .tone-positive", /lovely.*#sun/);
    await waitForText(page, "#matrix tbody tr", "positive75% 325% 1");
    await waitForText(page, ".stage.clean", "1,234 /slag 56 · 3 members");
    await waitForText(page, ".stage.classify", "lag 7K · not running");
    await waitForText(page, ".stage.lsh-index", "40% built");
    await waitForText(page, "#model", model.id);
    await page.locator("#chart canvas").waitFor();
    await page.getByLabel("1 h").check();
    await waitForText(page, "#legend", "positive75%negative25%");
    await page.getByLabel("Rate").check();
    await waitForText(page, "#legend", "/s");
    await page.getByLabel("24 h").check();
    const span = await page.evaluate<number>("(({ min, max }) => max - min)(window.latestChart.scales.x)");
    expect(span).toBe(86_400);
    await expectUsable(page);
  });

  test("the feed can be paused while the figures go on, and filtered", async () => {
    monitor.record([prediction({ text: "first" })]);
    const page = await open(monitor.url);
    await waitForText(page, "#posts", "first");
    await page.getByRole("button", { name: "Pause" }).click();
    monitor.record([prediction({ text: "Second rain", label: "negative" }), prediction({ text: "third rain" })]);
    await waitForText(page, "#total", /^3$/);
    expect(await feedTexts(page)).toEqual(["first"]);
    await page.getByRole("button", { name: "Resume" }).click();
    await eventually(async () => expect(await feedTexts(page)).toEqual(["third rain", "Second rain", "first"]));
    await page.getByLabel("Filter by text").fill("RAIN");
    await eventually(async () => expect(await feedTexts(page)).toEqual(["third rain", "Second rain"]));
    await page.getByLabel("Filter by label").selectOption("negative");
    await eventually(async () => expect(await feedTexts(page)).toEqual(["Second rain"]));
    await page.getByRole("link", { name: "Try it" }).click();
    await page.goBack();
    await eventually(async () => expect(await feedTexts(page)).toEqual(["Second rain"]), 15_000);
    expect(await page.getByLabel("Filter by text").inputValue()).toBe("RAIN");
    await page.getByLabel("Filter by text").fill("snow");
    await waitForText(page, "#no-match", "No recent post");
  });

  test("it says when the monitor is gone, and carries on when it is back", async () => {
    monitor.record([prediction({ text: "before" })]);
    const page = await open(monitor.url);
    await waitForText(page, "#posts", "before");
    await monitor.stop();
    await waitForText(page, "#connection", "Reconnecting");
    await waitForText(page, "#problem", "does not answer");
    monitor = await serveMonitor({ port: monitor.port });
    monitor.record([prediction({ text: "after", label: "joy" })]);
    await waitForText(page, "#posts", "after");
    await waitForText(page, "#legend", "joy");
    expect(await page.locator("#problem").isHidden()).toBe(true);
  });

  test("a post made of HTML stays text, and so do its label, source and model", async () => {
    const hostile = prediction({ text: MARKUP, label: MARKUP, trueLabel: "__proto__", source: MARKUP, model: MARKUP });
    monitor.record([hostile, prediction({ text: "w".repeat(5000), classifiedAt: 9e15 })]);
    const page = await open(monitor.url);
    await waitForText(page, "#matrix", "__proto__");
    await eventually(async () => expect(await feedTexts(page)).toContain(MARKUP));
    expect(await page.locator("main :is(img, script)").count()).toBe(0);
    await expectUsable(page);
  });

  test("a flood is counted in full, and the page holds a bounded sample of it", async () => {
    const batch = Array.from({ length: 50_000 }, (_, n) => prediction({ text: `post ${n} #tag${n}` }));
    monitor.record(batch);
    const page = await open(monitor.url);
    for (let batches = 1; batches <= 7; batches++) {
      await waitForText(page, "#total", (batches * batch.length).toLocaleString("en"));
      monitor.record(batch);
    }
    expect(await page.locator("#posts li").count()).toBe(60);
    expect(await page.locator("*").count()).toBeLessThan(1000);
  });

  test("with a token, it asks for it first, and then shows the page that was asked for", async () => {
    await monitor.stop();
    monitor = await serveMonitor({ token: "open-sesame" });
    const page = await open(`${monitor.url}/?match=rain`);
    await page.getByLabel("token").fill("a guess");
    await page.keyboard.press("Enter");
    await waitForText(page, "#refused", "not the token");
    await expectUsable(page);
    await page.getByLabel("token").fill("open-sesame");
    await page.keyboard.press("Enter");
    await waitForText(page, "#connection", "Live");
    expect(page.url()).toBe(`${monitor.url}/?match=rain`);
  });

  test("the chosen theme holds from page to page", async () => {
    const page = await open(monitor.url, { colorScheme: "light" });
    await page.getByRole("button", { name: "Dark theme" }).click();
    await page.getByRole("link", { name: "Label" }).click();
    await waitForText(page, "html[data-theme=dark] main", "undertone label");
  });
});
