import { cpSync } from "node:fs";
import { packagePath } from "../lib/package-path";

// Completes dist/browser, from which the pages are served. Only these files of the chart library and the font ship.
const FROM_PACKAGES = {
  "uplot.js": "uplot/dist/uPlot.iife.min.js",
  "uplot.css": "uplot/dist/uPlot.min.css",
  "uplot-licence.txt": "uplot/LICENSE",
  "inter.woff2": "@fontsource-variable/inter/files/inter-latin-wght-normal.woff2",
  "inter-licence.txt": "@fontsource-variable/inter/LICENSE",
};

for (const [name, source] of Object.entries(FROM_PACKAGES)) {
  cpSync(require.resolve(source), packagePath("dist/browser/vendor", name));
}
for (const name of ["pages", "styles", "icon.svg"]) {
  cpSync(packagePath("web/browser", name), packagePath("dist/browser", name), { recursive: true });
}
