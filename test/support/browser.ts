import { readFileSync } from "node:fs";
import type { AxeResults } from "axe-core";
import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";
import { findTool } from "./needs";

export const CHROMIUM =
  process.env.UNDERTONE_TEST_CHROMIUM ?? findTool("chromium", "chromium-browser", "google-chrome");

const OFFLINE_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const PHONE = { width: 360, height: 740 };

export const MARKUP = `<img src=x onerror="alert(1)"><script>alert(2)</script>`;

/**
 * Starts Chromium for the enclosing suite, and gives a function that opens a page. A test fails when its page throws,
 * breaks the content security policy, opens a dialog or asks another server for anything.
 */
export function useBrowser() {
  let browser: Browser;
  const faults: string[] = [];
  beforeAll(async () => (browser = await chromium.launch({ executablePath: CHROMIUM, args: OFFLINE_FLAGS })));
  afterAll(() => browser.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(faults.splice(0)).toEqual([]);
  });

  return async function open(url: string, options: BrowserContextOptions = {}) {
    const page = await (await browser.newContext(options)).newPage();
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`));
    page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && faults.push(line.text()));
    page.on("request", (request) => isOwn(request.url(), url) || faults.push(request.url()));
    await page.goto(url);
    return page;
  };
}

/** A page that is a file may ask for nothing but itself. */
function isOwn(requested: string, page: string) {
  return requested.startsWith(page.startsWith("file:") ? page : new URL(page).origin) || requested.startsWith("data:");
}

/** Waits until the first element that `selector` finds is visible and contains `text`. */
export function waitForText(page: Page, selector: string, text: string | RegExp) {
  return page.locator(selector, { hasText: text }).first().waitFor();
}

/** In light and in dark, at a desk and on a phone: no accessibility rule is broken, and nothing sticks out sideways. */
export async function expectUsable(page: Page) {
  await page.evaluate(readFileSync(require.resolve("axe-core/axe.min.js"), "utf8"));
  for (const [colorScheme, viewport] of [["light", { width: 1280, height: 800 }] as const, ["dark", PHONE] as const]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const { violations } = await page.evaluate<AxeResults>("axe.run({ preload: false })");
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(viewport.width);
  }
}
