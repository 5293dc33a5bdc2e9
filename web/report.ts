import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { posix } from "node:path";
import { pack } from "../lib/trends/analysis/packed";
import { alertAsJson } from "../lib/trends/json";
import type { TrendsReport } from "../lib/trends/report";
import { ALL, describeWatch, type Watch } from "../lib/trends/watch";
import { formatWindow } from "../lib/trends/window-choice";
import { DAY } from "../lib/trends/windows";
import type { Report } from "./browser/watches/messages";
import { bundle } from "./report-bundle";
import { builtFile, fillTemplate } from "./templates";

const STYLES = [
  "vendor/uplot.css",
  "styles/base.css",
  "styles/parts.css",
  "styles/watches.css",
  "styles/compare.css",
  "styles/report.css",
];
const MODULES = ["theme.js", "watches/report.js"];
const LICENCES = ["vendor/uplot-licence.txt", "vendor/inter-licence.txt"];
const RELATIVE_IMPORT = /^(import .* from )"(\.[^"]+)";$/gm;

/** The Watches page for a file's trends, as one HTML document that holds its data, scripts, styles and font. */
export async function renderReport(report: TrendsReport): Promise<string> {
  const font = dataUrl("font/woff2", await readFile(builtFile("vendor/inter.woff2")));
  const style = (await readAll(STYLES)).replace("../vendor/inter.woff2", font);
  const modules = await inlineModules(MODULES);
  const importMap = JSON.stringify({ imports: modules });
  const policy = [
    "default-src 'none'",
    `script-src data: ${hashSource(importMap)}`,
    `style-src ${hashSource(style)}`,
    "img-src data:",
    "font-src data:",
    "base-uri 'none'",
    "require-trusted-types-for 'script'",
  ];
  const head = [
    `<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}" />`,
    `<style>${style}</style>`,
    `<script type="importmap">${importMap}</script>`,
    `<script src="${dataUrl("text/javascript", await readAll(["vendor/uplot.js"]))}"></script>`,
    `<script src="${dataUrl("text/javascript", await bundle("web/report-answers.js", "undertone"))}"></script>`,
    ...MODULES.map((path) => `<script type="module" src="${modules[path]}"></script>`),
  ];
  // With no "<" in the data, a post cannot end the element.
  const json = JSON.stringify(forPage(report)).replaceAll("<", "\\u003c");
  const data = [
    `<script id="report" type="application/json">${json}</script>`,
    `<script id="licences" type="text/plain">${await readAll(LICENCES)}</script>`,
  ];
  const icon = dataUrl("image/svg+xml", await readAll(["icon.svg"]));
  return fillTemplate("report.html", { head: head.join("\n"), data: data.join("\n"), icon });
}

function forPage({ title, notes, watches, windowMs, isWindowChosen, alerts, dataset }: TrendsReport): Report {
  const isSeries = ({ name, words, query }: Watch): boolean =>
    name !== ALL.name && words.length === 0 && query === null;
  return {
    title,
    notes,
    watches: watches.map((watch) => ({
      name: watch.name,
      description: isSeries(watch) ? "Posts with this value in the file." : describeWatch(watch),
    })),
    windows: [...new Set([windowMs, DAY].sort((one, other) => one - other).map(formatWindow))],
    window: formatWindow(windowMs),
    isWindowChosen,
    alerts: alerts.map(alertAsJson),
    dataset: pack(dataset),
  };
}

/**
 * The entries and all that they import, as `data:` URLs by path. Such a URL has no folder, so each relative import
 * becomes the bare path, which an import map resolves.
 */
async function inlineModules(entries: string[]): Promise<Record<string, string>> {
  const modules: Record<string, string> = {};
  const paths = new Set(entries);
  for (const path of paths) {
    const source = (await readAll([path])).replace(RELATIVE_IMPORT, (_line, start: string, relative: string) => {
      const imported = posix.join(posix.dirname(path), relative);
      paths.add(imported);
      return `${start}"${imported}";`;
    });
    modules[path] = dataUrl("text/javascript", source);
  }
  return modules;
}

/** A browser reads CRLF as LF before it hashes a style, so a checkout with Windows line ends must too. */
async function readAll(paths: string[]): Promise<string> {
  const texts = await Promise.all(paths.map((path) => readFile(builtFile(path), "utf8")));
  return texts.join("\n").replaceAll("\r\n", "\n");
}

function dataUrl(mediaType: string, content: string | Buffer): string {
  return `data:${mediaType};base64,${Buffer.from(content).toString("base64")}`;
}

function hashSource(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}
