import { loadModel } from "../../lib/models/load";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { FeedbackView } from "../../lib/pipeline/feedback/view";
import { startMonitor } from "../../services/monitor";
import { CHROMIUM, expectUsable, MARKUP, useBrowser, waitForText } from "../support/browser";
import { eventually } from "../support/eventually";
import { dialectModel, sendPredictions } from "../support/feedback";
import { describeWith } from "../support/needs";
import { openPipeline, type TestPipeline } from "../support/pipeline";

describeWith({ chromium: CHROMIUM }, "giving labels in the monitor", () => {
  const open = useBrowser();
  let pipeline: TestPipeline;
  let url: string;
  const stored = async () => (await FeedbackView.read(pipeline.transport)).labels();

  beforeEach(async () => {
    pipeline = await openPipeline("in-process");
    await publishModel(pipeline.transport, await dialectModel("partly"), { keepModels: 2 });
    ({ url } = pipeline.own(await startMonitor(pipeline.context(), { host: "127.0.0.1", port: 0, token: undefined })));
  });
  afterEach(() => pipeline.close());

  test("the Review page takes labels from the keyboard, and an undo that is pressed during a save", async () => {
    const candidate = await dialectModel("mostly");
    await publishModel(pipeline.transport, candidate, { keepModels: 2, candidate: true });
    await sendPredictions(pipeline.transport, [{ text: `${MARKUP} one` }, { text: `${MARKUP} two` }]);
    const page = await open(`${url}/review`);
    await waitForText(page, "#post", MARKUP);
    await waitForText(page, "#candidates", loadModel(candidate).id);
    await expectUsable(page);
    const first = (await page.locator("#post").textContent())!;
    // A French keyboard's first digit, and at once an undo.
    await page.evaluate(`for (const key of [{ key: "&", code: "Digit1" }, { key: "u" }])
      dispatchEvent(new KeyboardEvent("keydown", key))`);
    await waitForText(page, "#saved", "Undone");
    expect([await stored(), await page.locator("#post").textContent()]).toEqual([[], first]);
    await page.keyboard.press("3");
    await waitForText(page, "#review-count", "1");
    expect(await stored()).toMatchObject([{ text: first, label: "positive", random: true }]);
    await page.keyboard.press("s");
    await waitForText(page, "#finished", "No post");
    await page.getByRole("link", { name: "Live" }).click();
    await waitForText(page, "#checked", "latest 1 review");
  });

  test("a label in the live feed can be corrected, and the correction undone", async () => {
    await sendPredictions(pipeline.transport, [{ text: "great, another delay" }]);
    const page = await open(url);
    await page.getByRole("button", { name: "Correct" }).click();
    await page.getByRole("button", { name: "negative" }).click();
    await waitForText(page, "#posts", "Saved as negative");
    await waitForText(page, "#feed-note", "paused");
    expect(await stored()).toMatchObject([{ text: "great, another delay", label: "negative", random: false }]);
    await page.getByRole("button", { name: "Undo" }).click();
    await eventually(async () => expect(await stored()).toEqual([]));
  });
});
