import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { CHROMIUM, expectUsable, MARKUP, useBrowser, waitForText } from "../support/browser";
import { scratchFolder } from "../support/cli";
import { useLabelCommand } from "../support/labelling";
import { describeWith } from "../support/needs";

describeWith({ chromium: CHROMIUM }, "the Label page", () => {
  const open = useBrowser();
  const startCommand = useLabelCommand();
  const startLabelling = (...args: string[]) => startCommand(...args, "--in-order", "--no-repair");
  const folder = scratchFolder();

  function writePosts(name: string) {
    const texts = ["first post", MARKUP, "third post", "fourth post"];
    writeFileSync(join(folder, name), texts.map((text) => `${JSON.stringify({ text })}\n`).join(""));
    return join(folder, name);
  }

  async function press(page: Page, key: string, next: string) {
    await page.keyboard.press(key);
    await waitForText(page, ".task:visible", next);
  }

  async function exportedPolarities(page: Page, button: string) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText(button).click()]);
    expect(download.suggestedFilename()).toBe("posts-labelled.csv");
    return readFileSync(await download.path(), "utf8").match(/(?<=^")\d/gm);
  }

  test("posts are labelled, skipped, undone and exported by keyboard", async () => {
    const page = await open((await startLabelling(writePosts("posts.jsonl"))).url);
    await waitForText(page, "#post", "first post");
    await press(page, "3", MARKUP);
    expect(await page.locator("main :is(img, script)").count()).toBe(0);
    await press(page, "s", "third post");
    await press(page, "2", "fourth post");
    await press(page, "u", "third post");
    await press(page, "1", "fourth post");
    await waitForText(page, "#done", "3 of 4 done, 1 skipped");
    await waitForText(page, "#counts", "negative1neutral0positive1");
    await expectUsable(page);
    await press(page, "3", "No post is left");
    await page.getByText("Go through the skipped posts").click();
    await waitForText(page, "#post", MARKUP);

    expect(await exportedPolarities(page, "Export 3 posts")).toEqual(["4", "0", "4"]);
    await page.getByLabel("Balance").check();
    expect((await exportedPolarities(page, "Export 2 posts"))!.sort()).toEqual(["0", "4"]);
  });

  test("with the server gone a label is not confirmed, and after a restart the work goes on", async () => {
    const file = writePosts("restarted.jsonl");
    const first = await startLabelling(file);
    const page = await open(first.url);
    await page.getByRole("button", { name: "positive" }).click();
    await waitForText(page, "#saved", "Saved as positive");
    first.child.kill("SIGKILL");
    await first.exited;
    await page.keyboard.press("1");
    await waitForText(page, "#problem", "not confirmed");
    await waitForText(page, "#done", "1 of 4 done");

    await startLabelling(file, "--port", new URL(first.url).port);
    await press(page, "u", "first post");
    expect(await page.locator("#problem").isHidden()).toBe(true);
  });

  test("a tab that is out of date labels nothing, and catches up", async () => {
    const { url } = await startLabelling(writePosts("two-tabs.jsonl"));
    const [one, other] = [await open(url), await open(url)];
    await Promise.all([one, other].map((page) => waitForText(page, "#post", "first post")));
    await press(one, "3", MARKUP);
    await press(other, "1", MARKUP);
    await waitForText(other, "#problem", "out of date");
    await waitForText(other, "#counts", "negative0neutral0positive1");
  });

  test("an undo during a save waits for it, and a label whose answer is lost still shows as saved", async () => {
    const page = await open((await startLabelling(writePosts("slow.jsonl"))).url);
    await waitForText(page, "#post", "first post");
    await press(page, "3", MARKUP);
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    await page.route("**/api/decide", (route) => held.then(() => route.continue()), { times: 1 });
    await page.keyboard.press("1");
    await page.keyboard.press("u");
    release();
    await waitForText(page, "#saved", "Undone");
    await waitForText(page, "#counts", "negative0neutral0positive1");

    await page.route("**/api/decide", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await press(page, "2", "third post");
    await waitForText(page, "#saved", "Saved as neutral");
    expect(await page.locator("#problem").isHidden()).toBe(true);
  });

  test("the keys work on French and Russian keyboards, and the export keeps a Cyrillic name", async () => {
    const page = await open((await startLabelling(writePosts("отзывы.jsonl"))).url);
    await waitForText(page, "#post", "first post");
    await page.dispatchEvent("body", "keydown", { key: "é", code: "Digit2" });
    await waitForText(page, "#counts", "negative0neutral1positive0");
    await page.dispatchEvent("body", "keydown", { key: "ы", code: "KeyS" });
    await waitForText(page, "#done", "1 skipped");
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Export 1 post").click()]);
    expect(download.suggestedFilename()).toBe("отзывы-labelled.csv");
  });
});
