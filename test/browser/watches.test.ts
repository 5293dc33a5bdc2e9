import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createInProcessTransport } from "../../lib/pipeline/transports";
import type { Transport } from "../../lib/stream/transport";
import { addWatch, readWatches } from "../../lib/pipeline/trends/watches";
import type { TrendsReport } from "../../lib/trends/report";
import { queryOf } from "../../lib/trends/watch";
import { MINUTE, WINDOW_SIZES } from "../../lib/trends/windows";
import { renderReport } from "../../web/report";
import { CHROMIUM, expectUsable, MARKUP, useBrowser, waitForText } from "../support/browser";
import { scratchFolder } from "../support/cli";
import { JUNE, reportOf, rivalPosts } from "../support/datasets";
import { serveMonitor, type TestMonitor } from "../support/monitor";
import { describeWith } from "../support/needs";
import { predictionOf, sendPredictions } from "../support/trends";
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

    test("calls shares the model's own, leads from a marker to its posts, and keeps a dragged period", async () => {
      const stray = { watch: "all", start: Date.UTC(2020, 0), counts: { positive: 1 } };
      const strays = WINDOW_SIZES.map((size) => ({ ...stray, size }));
      await publishTrends(transport, [...hourOfWindows(), ...strays], ALERTS);
      const page = await open(`${monitor.url}/watches#window=1m`);
      await waitForText(page, "#totals", "30.0%the model's own reading");
      await waitForText(page, "#basis", "Review page");
      await waitForText(page, "#readout", /^6,000 posts · Jun 1, 2009, 12:00.*13:00/);
      await waitForText(page, "#alert-title", "delay, strike");

      await page.getByRole("button", { name: /^1 alert.*negative up from 30% to 50%/ }).click();
      await waitForText(page, "#alert-terms", HOSTILE);
      await waitForText(page, "#alert-posts", HOSTILE);
      expect(await page.locator("main :is(img, script)").count()).toBe(0);

      const box = (await page.locator("#shares .u-over").boundingBox())!;
      await page.locator("#shares .u-over").hover({ position: { x: box.width / 240, y: 50 } });
      await waitForText(page, "#readout", /^100 posts/);
      await page.mouse.down();
      await page.locator("#shares .u-over").hover({ position: { x: box.width * (29.5 / 60), y: 50 } });
      await page.mouse.up();
      await page.mouse.move(0, 0);
      await waitForText(page, "#totals", "3,000");
      await page.selectOption("#window", "1d");
      await page.reload();
      await waitForText(page, "#readout", /^3,000 posts · Jun 1, 2009, 12:00.*12:30/);
      await expectUsable(page);
      await page.getByRole("button", { name: "Show all" }).click();
      await waitForText(page, "#readout", /^6,001 posts/);
    });

    test("says when words have changed, and when Kafka does not answer", async () => {
      for (const word of ["tea", "coffee"]) await addWatch(transport, { name: "drink", words: [word] });
      const [, { id: watchId }] = await readWatches(transport);
      await publishTrends(transport, [
        ...hourOfWindows(),
        ...hourOfWindows("drink").map((own) => ({ ...own, watchId })),
      ]);
      const page = await open(`${monitor.url}/watches`);
      await waitForText(page, "#remarks", "earlier words for: drink");
      jest.spyOn(transport, "offsets").mockRejectedValue(new Error("down"));
      await page.locator("#watch-list a", { hasText: "drink" }).click();
      await waitForText(page, "#remarks", "this watch's earlier words");
      await waitForText(page, "#notices", "Kafka does not answer");
    });

    test("previews a query, points at a fault, refuses a taken name, and saves a watch unchanged", async () => {
      await addWatch(transport, { name: "price", words: ["$1,000", "night bus"], exclude: ["toy"] });
      await sendPredictions(
        transport,
        ["hot tea", "iced tea", "rain"].map((text) => predictionOf({ id: text, text })),
      );
      const page = await open(`${monitor.url}/watches#watch=price`);
      const before = await readWatches(transport);
      await page.getByRole("button", { name: "Edit" }).click();
      await page.getByRole("button", { name: "Save" }).click();
      await page.locator("#editor").waitFor({ state: "hidden" });
      const [, saved] = await readWatches(transport);
      expect([queryOf(saved), saved.editedAt]).toEqual([queryOf(before[1]), null]);

      await page.getByRole("button", { name: "New watch" }).click();
      await page.locator("[name=name]").fill("price");
      await page.locator("[name=query]").fill("tea OR (rain");
      await waitForText(page, "#fault-place mark", "(");
      await page.locator("[name=query]").fill("tea -iced");
      await waitForText(page, "#preview", /matches 1 of the latest 3 posts.*hot tea/s);
      await page.getByRole("button", { name: "Save" }).click();
      await waitForText(page, "#editor-problem", "already a watch");
      await expectUsable(page);
      await page.locator("[name=name]").fill("東京");
      await page.keyboard.press("Enter");
      await waitForText(page, "#watch-name", "東京");
      expect((await readWatches(transport))[2]).toMatchObject({ query: "tea -iced", countFrom: 0 });

      await page.locator("#remove").click();
      await page.getByRole("dialog").getByRole("button", { name: "Remove" }).click();
      await waitForText(page, "#watch-name", "all");
      expect(await readWatches(transport)).toHaveLength(2);
    });
  });

  describe("the report", () => {
    const folder = scratchFolder();
    async function openReport(report: TrendsReport) {
      const path = join(folder, "report.html");
      writeFileSync(path, await renderReport(report));
      return open(pathToFileURL(path).href);
    }

    test("compares watches over a period that is typed, survives a change of watch, and goes into the download", async () => {
      const hostile = { text: HOSTILE, label: "negative", createdAt: JUNE };
      const report = reportOf([hostile, ...rivalPosts()], { words: ["acme", "zenith", "constructor"] });
      const page = await openReport({ ...report, title: HOSTILE, alerts: ALERTS });
      await waitForText(page, "h1", HOSTILE);
      await waitForText(page, "#standings", /^1acme25.0%.*2zenith60.0%/);
      await page.locator("#markers button").first().click();
      await waitForText(page, "#alert-posts", HOSTILE);
      await expectUsable(page);

      await page.locator("#from").focus();
      await page.keyboard.type("06032009");
      await waitForText(page, "#standings", /^1acme35.0%.*\+20.0200Jun 3 30%Jun 4 40%/);
      await page.locator("#watch-list a", { hasText: "acme" }).click();
      await waitForText(page, "#totals", /^Posts200/);
      await page.selectOption("#window", "1d");
      await waitForText(page, "#volume-title", "per day");
      const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#download").click()]);
      expect(readFileSync(await download.path(), "utf8")).toContain("acme,2009-06-03T00:00:00.000Z,100,30,70");
      await page.locator("#watch-list a", { hasText: "constructor" }).click();
      await waitForText(page, "#no-history", "No dated post matches");
      await page.goBack();
      await waitForText(page, "#watch-name", "acme");
    });

    test("prints its summary of 30 watches on one sheet", async () => {
      const words = Array.from({ length: 30 }, (_, at) => `brand${"abcdefghijklmnopqrstuvwxyzαβγδ"[at]}`);
      const posts = rivalPosts().map((post, at) => ({
        ...post,
        text: `${post.text} ${words[at % 30]} ${post.label}${words[at % 17]}`,
      }));
      const alerts = words.map((id) => alertOf({ id }));
      const page = await openReport({ ...reportOf(posts, { words }), alerts });
      await page.locator("#topic-list li").first().waitFor();
      const sheets = (await page.pdf({ format: "Letter" })).toString("latin1").match(/\/Type \/Page\b/g);
      expect(sheets).toHaveLength(1);
    });

    test("without dates, gives the totals and says what is missing", async () => {
      const page = await openReport(reportOf(rivalPosts().map((post) => ({ ...post, createdAt: null }))));
      await waitForText(page, "#totals", "600");
      await waitForText(page, "#no-history", "Without dates");
    });
  });
});
