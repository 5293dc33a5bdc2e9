import { byId, element, setChildren } from "../dom.js";
import { compact, counted } from "../format.js";
import { inDisplayOrder, toneOf } from "../label-parts.js";
import { linkTo } from "./address.js";
import type { Standing } from "./messages.js";

export function renderWatchList(standings: Standing[], chosen: string): void {
  const list = byId("watch-list");
  // The links stay in place while their counts change, so that one keeps the keyboard's focus.
  setChildren(
    list,
    standings.map(() => element("li", "", element("a", ""))),
    () => true,
  );
  list.querySelectorAll("a").forEach((link, place) => {
    const { watch } = standings[place];
    link.href = linkTo({ watch });
    link.ariaCurrent = watch === chosen ? "true" : null;
    setChildren(link, linkContent(standings[place]));
  });
}

function linkContent({ watch, posts, shares }: Standing): HTMLElement[] {
  const split = inDisplayOrder(Object.keys(shares)).map((label) => {
    const part = element("span", toneOf(label));
    part.style.flexGrow = String(1000 * shares[label].estimate);
    return part;
  });
  const count = Object.assign(element("span", "note", compact(posts)), { title: counted(posts, "post") });
  return [element("b", "", watch), count, element("span", "split", ...split)];
}
