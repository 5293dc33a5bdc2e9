import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, percent, whole } from "../format.js";
import { inDisplayOrder, postRow, toneOf } from "../label-parts.js";
import { choose } from "./address.js";
import { setOptions } from "./figures.js";
import type { Comparison, Topic, Topics } from "./messages.js";
import { briefText, spanOf } from "./time.js";

export const ANY_LABEL = "any";

/** The terms that set a watch's posts apart, those that have grown, and examples of the chosen one. */
export class TopicsPanel {
  private found?: Topics;
  /** The list and the term. */
  private chosen?: string;
  private isModelLabelled = false;

  constructor() {
    const about = byId<HTMLSelectElement>("about");
    about.addEventListener("change", () => choose({ about: about.value }));
    byId("topics").addEventListener("click", ({ target }) => {
      const button = (target as Element).closest<HTMLButtonElement>("button.topic");
      if (!button || !this.found) return;
      this.chosen = button.value;
      this.show(this.found);
      byId("topic-examples").scrollIntoView({ block: "nearest" });
    });
  }

  showLabels({ labels, basis }: Comparison, chosen: string): void {
    this.isModelLabelled = basis !== "labels";
    const options = inDisplayOrder(labels).map((label): [string, string] => [label, `${label} posts`]);
    setOptions("about", [...options, [ANY_LABEL, "all posts"]], chosen);
  }

  /** In place of the lists. */
  say(text: string): void {
    setText("no-topics", text);
    show("no-topics", true);
    show("topics", false);
  }

  show(found: Topics): void {
    const { topics, grown, label, posts, sampled, texts, before, after } = (this.found = found);
    if (topics.length === 0) {
      const reason = sampled < posts ? `The sample has ${whole(sampled)} of these ${counted(posts, "post")}.` : "";
      return this.say(`There are too few posts to say what they are about. ${reason}`);
    }
    show("no-topics", false);
    show("topics", true);
    const tone = label === null ? "tone-neutral" : toneOf(label);
    const lists = { topics, grown };
    const keyed = new Map(
      Object.entries(lists).flatMap(([list, all]) => all.map((topic) => [`${list} ${topic.term}`, topic])),
    );
    const chosen = this.chosen !== undefined && keyed.has(this.chosen) ? this.chosen : `topics ${topics[0].term}`;
    const bar = ({ share }: Topic): HTMLElement => {
      const fill = element("span", "");
      fill.style.width = `${(100 * share) / topics[0].share}%`;
      return element("span", `bar ${tone}`, fill);
    };
    const figure = (text: string): HTMLElement => element("span", "note", text);
    const growth = ({ otherShare, share }: Topic): string => `${shareText(otherShare ?? 0)} → ${shareText(share)}`;
    renderList("topic-list", "topics", topics, chosen, (topic) => [
      bar(topic),
      figure(whole(topic.texts)),
      figure(shareText(topic.share)),
    ]);
    renderList("grown-list", "grown", grown, chosen, (topic) => [figure(whole(topic.texts)), figure(growth(topic))]);
    const dates = before && after && `in ${briefText(spanOf(after))}, against ${briefText(spanOf(before))}`;
    setText(
      "grown-title",
      !dates
        ? "No earlier period to compare with"
        : `${grown.length > 0 ? "Grown" : "Nothing has clearly grown"} ${dates}`,
    );

    const { term, examples } = keyed.get(chosen) as Topic;
    setText("topic-name", term);
    const rows = examples.map(({ text, label, copies }) =>
      postRow(text, label, copies > 1 ? `${whole(copies)} near-copies` : ""),
    );
    setChildren(byId("topic-posts"), rows);
    const source =
      sampled < posts ? `a sample of ${whole(sampled)} of the ${counted(posts, "post")}` : counted(sampled, "post");
    const whose = this.isModelLabelled && label !== null ? ` that were counted as ${label}` : "";
    setText(
      "topics-caption",
      `From ${source}${whose}. Near-copies count once, which leaves ${counted(texts, "text")}.`,
    );
  }
}

function shareText(share: number): string {
  return percent(share, share > 0 && share < 0.0995 ? 1 : 0);
}

/** The buttons stay in place while their figures change, so that one keeps the keyboard's focus. */
function renderList(
  id: string,
  list: string,
  topics: Topic[],
  chosen: string,
  detailsOf: (topic: Topic) => HTMLElement[],
): void {
  const rows = topics.map(({ term }) =>
    element("li", "", Object.assign(element("button", "topic"), { type: "button", value: `${list} ${term}` })),
  );
  setChildren(
    byId(id),
    rows,
    (old, fresh) => old.querySelector("button")?.value === fresh.querySelector("button")?.value,
  );
  byId(id)
    .querySelectorAll("button")
    .forEach((button, place) => {
      button.ariaCurrent = button.value === chosen ? "true" : null;
      setChildren(button, [element("bdi", "", topics[place].term), ...detailsOf(topics[place])]);
    });
}
