import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { wilsonInterval } from "../../lib/evaluation/wilson";
import { createInProcessTransport } from "../../lib/pipeline/transports";
import type { Transport } from "../../lib/stream/transport";
import { readWatches } from "../../lib/pipeline/trends/watches";
import type { TrendsReport } from "../../lib/trends/report";
import { ALL } from "../../lib/trends/watch";
import { MINUTE } from "../../lib/trends/windows";
import { renderReport } from "../../web/report";
import { CHROMIUM, expectUsable, MARKUP, useBrowser, waitForText } from "../support/browser";
import { scratchFolder } from "../support/cli";
import { serveMonitor, type TestMonitor } from "../support/monitor";
import { describeWith } from "../support/needs";
import { alertOf, hourOfWindows, NOON, publishTrends } from "../support/watches";

const HOSTILE = `</script><!-- {{data}} $& ${MARKUP}`;
const ALERTS = [
  alertOf({
    terms: [HOSTILE],
    summary: HOSTILE,
    examples: [{ id: "1", text: HOSTILE, label: "negative", copies: 38 }],
  }),
  alertOf({ id: "later", kind: "rising", label: null, since: NOON + 50 * MINUTE, until: NOON + 55 * MINUTE }),
];

describeWith({ chromium: CHROMIUM }, "watches", () => {
  const open = useBrowser();

  describe("the Watches page", () => {
    let transport: Transport;
    let monitor: TestMonitor;
    beforeEach(async () => (monitor = await serveMonitor({ transport: (transport = createInProcessTransport()) })));
    afterEach(() => monitor.stop().then(() => transport.close()));

    test("shows shares with their intervals, and leads from a marker to the alert's terms and posts", async () => {
      const stray = { watch: "all", size: "minute" as const, start: Date.UTC(2020, 0), counts: { positive: 1 } };
      await publishTrends(transport, [...hourOfWindows(), stray], ALERTS);
      const page = await open(`${monitor.url}/watches`);
      const [low, high] = wilsonInterval(1800, 6000).map((end) => (100 * end).toFixed(1));
      await waitForText(page, "#totals", `30.0%${low}–${high}%`);
      await waitForText(page, "#readout", /^6,000 posts · Jun 1, 2009/);
      await waitForText(page, "#alert-title", "delay, strike");

      await page.getByRole("button", { name: /^1 alert.*negative up from 30% to 50%/ }).click();
      await waitForText(page, "#alert-terms", HOSTILE);
      await waitForText(page, "#alert-posts", `38 near-copies${HOSTILE}`);
      expect(await page.locator("main :is(img, script)").count()).toBe(0);

      const box = (await page.locator("#shares .u-over").boundingBox())!;
      await page.locator("#shares .u-over").hover({ position: { x: box.width / 240, y: 50 } });
      await waitForText(page, "#legend", "negative30% 22–40%");
      await page.mouse.down();
      await page.locator("#shares .u-over").hover({ position: { x: box.width * (29.5 / 60), y: 50 } });
      await page.mouse.up();
      await page.mouse.move(0, 0);
      await waitForText(page, "#readout", /^3,000 posts/);
      await expectUsable(page);
      await page.getByRole("button", { name: "Show all" }).click();
      await waitForText(page, "#readout", /^6,001 posts/);
    });

    test("adds, edits and removes a watch, and says why one is refused", async () => {
      const page = await open(`${monitor.url}/watches`);
      await page.getByRole("button", { name: "New watch" }).click();
      await page.locator("[name=name]").fill("no spaces");
      await page.locator("[name=words]").fill("電車、night bus, #delay");
      await page.getByRole("button", { name: "Save" }).click();
      await waitForText(page, "#editor-problem", "letters, digits");
      await expectUsable(page);
      await page.locator("[name=name]").fill("東京");
      await page.keyboard.press("Enter");
      await waitForText(page, "#watch-name", "東京");
      await waitForText(page, "#no-history", "No posts counted yet");

      await page.getByRole("button", { name: "Edit" }).click();
      await page.locator("[name=exclude]").fill("toy");
      await page.keyboard.press("Enter");
      await waitForText(page, "#watch-words", "not toy");
      expect((await readWatches(transport))[1]).toMatchObject({
        words: ["電車", "night bus", "#delay"],
        exclude: ["toy"],
      });

      await page.locator("#remove").click();
      await page.getByRole("dialog").getByRole("button", { name: "Remove" }).click();
      await waitForText(page, "#watch-name", "all");
      expect(await readWatches(transport)).toEqual([ALL]);
    });
  });

  describe("the report", () => {
    const folder = scratchFolder();
    const report: TrendsReport = {
      title: HOSTILE,
      notes: ["2 posts have no date."],
      watches: [ALL, { ...ALL, name: "constructor", words: ["train"] }],
      windowMs: MINUTE,
      windows: hourOfWindows().filter(({ size }) => size === "minute"),
      alerts: ALERTS,
      totals: { all: { negative: 1802, positive: 4200 } },
    };
    async function openReport(changes: Partial<TrendsReport> = {}) {
      const path = join(folder, "report.html");
      writeFileSync(path, await renderReport({ ...report, ...changes }));
      return open(pathToFileURL(path).href);
    }

    test("is one file that draws the same, in which posts stay text", async () => {
      const page = await openReport();
      await waitForText(page, "h1", HOSTILE);
      await waitForText(page, "#totals", "6,002");
      await page.locator("#markers button").first().click();
      await waitForText(page, "#alert-posts", HOSTILE);
      await expectUsable(page);
      await page.getByRole("link", { name: "constructor" }).click();
      await waitForText(page, "#no-history", "No dated post matches");
    });

    test("without dates, gives the totals and says what is missing", async () => {
      const page = await openReport({ windows: [], alerts: [] });
      await waitForText(page, "#totals", "6,002");
      await waitForText(page, "#no-history", "Without dates");
    });
  });
});
