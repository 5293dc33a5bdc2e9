import { byId, element, setChildren, setText, show } from "../dom.js";
import { choose, readChoices, type Choices } from "./address.js";
import { AlertsPanel, periodOf, type PostControl } from "./alerts.js";
import { ComparePanel, drawnOf } from "./compare-panel.js";
import { renderTotals, setOptions } from "./figures.js";
import { HistoryPanel, type HistoryContent } from "./history-panel.js";
import type { Alert, Answers, Comparison, DescribedWatch, PipelineStatus, Question } from "./messages.js";
import { PeriodBar } from "./period-bar.js";
import { editsAmong, remarksOn, windowRemarks } from "./remarks.js";
import { lengthOf, lengthText, overlaps, setTimeZone, spanOf, type Span } from "./time.js";
import { ANY_LABEL, TopicsPanel } from "./topics-panel.js";
import { renderWatchList } from "./watch-list.js";

export interface ViewOptions {
  answers: Answers;
  /** The lengths that can be chosen, shortest first, and the one that the page opens with. */
  windows: string[];
  openingWindow: string;
  /** `all`, or `stretch` for all since the last long silence. */
  openingPeriod: string;
  howToCheck(): (Node | string)[];
  postControl?: PostControl;
}

export interface ViewData {
  /** `all` comes first. */
  watches: DescribedWatch[];
  alerts: Alert[];
  promotions?: PipelineStatus["promotions"];
}

export const AUTOMATIC = "auto";
/** Topics cost more than the rest, so an unchanged question is asked again only after this long. */
const TOPICS_MS = 15_000;

/** The watch that the address names, over its period. Under `all`, the watches are compared. The page and the report both draw it. */
export class WatchView {
  private readonly alerts: AlertsPanel;
  private readonly history = new HistoryPanel((xOf) => this.alerts.placeMarkers(this.span, xOf));
  private readonly comparison = new ComparePanel();
  private readonly topics = new TopicsPanel();
  private readonly periodBar: PeriodBar;
  private drawn?: HistoryContent;
  private span: Span = [0, 0];
  private latest = 0;
  private topicsAsked = { key: "", at: 0 };
  /** That of the chart which is shown, for a download. */
  question: Question = {};

  constructor(private readonly options: ViewOptions) {
    this.alerts = new AlertsPanel(() => this.drawHistory(), options.postControl);
    this.periodBar = new PeriodBar(options.openingPeriod, lengthOf(options.windows[0]));
    const window = byId<HTMLSelectElement>("window");
    window.addEventListener("change", () => choose({ window: window.value }));
  }

  /** Of two calls that overlap, only the later is drawn. It gives the watch that is shown. */
  async show({ watches, alerts, promotions = [] }: ViewData): Promise<DescribedWatch> {
    const { answers, windows, openingWindow } = this.options;
    const thisCall = ++this.latest;
    const choices = readChoices();
    const watch = watches.find(({ name }) => name === choices.watch) ?? watches[0];
    const isSummary = watch === watches[0] && watches.length > 1;
    const named = watches.slice(1).map(({ name }) => name);
    const compared = named.filter((name) => !choices.without?.includes(name));
    const chosenWindow = choices.window ?? openingWindow;
    const window = chosenWindow === AUTOMATIC ? undefined : chosenWindow;
    const period = this.periodOf(choices);
    // An empty list would stand for every watch.
    const listed = compared.length === named.length ? undefined : compared.length > 0 ? compared : [watches[0].name];
    const question = { ...period, ...measureOf(choices), watch: listed };
    const [comparison, timeline] = await Promise.all([
      answers.compare(question),
      answers.timeline({ ...period, window, watch: [watch.name] }),
    ]);
    // Share of voice needs every compared watch, drawn or not.
    const lines = comparison.measure === "voice" || compared.length === 0 ? listed : drawnOf(comparison, compared);
    const rivals = isSummary ? await answers.timeline({ ...question, window, watch: lines }) : undefined;
    const standing = comparison.watches.find((found) => found.watch === watch.name);
    if (thisCall !== this.latest || standing === undefined) return watch;

    this.question = { ...question, window: window ?? (rivals ?? timeline).window };
    this.span = comparison.period ? spanOf(comparison.period) : [0, 0];
    setTimeZone(comparison.timeZone);
    show("workspace", true);
    this.periodBar.show(comparison, choices);
    const lengths = windows.map((length): [string, string] => [length, `By ${lengthText(lengthOf(length))}`]);
    setOptions("window", [[AUTOMATIC, "Automatic"], ...lengths], chosenWindow);
    renderWatchList(comparison.watches, watch.name);
    setText("watch-name", watch.name);
    setText("watch-words", watch.description);
    const others = isSummary ? watches.filter(({ name }) => compared.includes(name)) : [];
    const remarks = [
      ...remarksOn(watch, standing.posts, this.span),
      ...editsAmong(others, this.span),
      ...windowRemarks(window, timeline.window),
    ];
    setChildren(
      byId("remarks"),
      remarks.map((text) => element("li", "", text)),
    );
    renderTotals(standing, comparison, this.options.howToCheck);

    const marks = promotions.map(({ at }) => ({ time: Date.parse(at), text: "new model" }));
    show("compare", isSummary);
    if (rivals) this.comparison.show({ comparison, timeline: rivals, compared, marks });
    const isShown = (alert: Alert): boolean =>
      (watch === watches[0] || alert.watch === watch.name) && overlaps(periodOf(alert), this.span);
    this.alerts.show(alerts.filter(isShown), watch.name);
    const edit = watch.earlierWordsUntil ? [{ time: Date.parse(watch.earlierWordsUntil), text: "words changed" }] : [];
    this.drawn = { comparison, standing, timeline, marks: [...marks, ...edit] };
    this.drawHistory();
    void this.showTopics(watch, comparison, period, choices);
    return watch;
  }

  private periodOf({ from, to, last = this.options.openingPeriod, zone }: Choices): Question {
    const isDates = from !== undefined || to !== undefined;
    return { from, to, last: isDates || last === "all" ? undefined : last, timeZone: zone };
  }

  private drawHistory(): void {
    const { chosen } = this.alerts;
    if (this.drawn) this.history.show({ ...this.drawn, shaded: chosen ? [periodOf(chosen)] : [] });
  }

  private async showTopics(
    watch: DescribedWatch,
    comparison: Comparison,
    period: Question,
    choices: Choices,
  ): Promise<void> {
    const { labels } = comparison;
    const about =
      [choices.about, "negative"].find((label) => label === ANY_LABEL || labels.includes(label ?? "")) ?? ANY_LABEL;
    const question = { ...period, label: about === ANY_LABEL ? undefined : about };
    const key = JSON.stringify([watch.name, watch.description, question]);
    this.topics.showLabels(comparison, about);
    if (key === this.topicsAsked.key && Date.now() - this.topicsAsked.at < TOPICS_MS) return;
    byId("about-what").ariaBusy = String(key !== this.topicsAsked.key);
    const asked = (this.topicsAsked = { key, at: Date.now() });
    const found = await this.options.answers.topics(watch.name, question).catch((error: Error) => error);
    if (asked.key !== this.topicsAsked.key) return;
    byId("about-what").ariaBusy = "false";
    if (found instanceof Error) this.topics.say(found.message);
    else this.topics.show(found);
  }
}

function measureOf({ measure }: Choices): Question {
  if (measure === "net" || measure === "voice") return { measure };
  return { label: measure?.replace(/^share:/, "") };
}
