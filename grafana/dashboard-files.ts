import { layOut } from "./layout";
import { MODELS } from "./models";
import { PIPELINE } from "./pipeline";
import { SCALING } from "./scaling";
import { SENTIMENT } from "./sentiment";
import { TRENDS } from "./trends";

/** What belongs in grafana/dashboards, by file name. */
export function dashboardFiles(): Record<string, string> {
  return Object.fromEntries(
    [PIPELINE, SENTIMENT, TRENDS, MODELS, SCALING].map((spec) => [
      `${spec.title.toLowerCase()}.json`,
      `${JSON.stringify(layOut(spec), null, 2)}\n`,
    ]),
  );
}
