import { byId, element, setChildren } from "../dom.js";
import { compact, counted, sum } from "../format.js";
import { inDisplayOrder, toneOf } from "../label-parts.js";
import type { Watch } from "../messages.js";

/** The address's fragment names the watch that is shown, so that it can be linked to. */
export function chosenWatch(watches: Watch[]): Watch {
  return watches.find(({ name }) => linkTo(name) === location.hash) ?? watches[0];
}

export function linkTo(name: string): string {
  return `#watch=${encodeURIComponent(name)}`;
}

export function renderWatchList(watches: Watch[]): void {
  const list = byId("watch-list");
  setChildren(
    list,
    watches.map(({ name }) => element("li", "", Object.assign(element("a", ""), { href: linkTo(name) }))),
    (old, fresh) => old.querySelector("a")?.hash === fresh.querySelector("a")?.hash,
  );
  // The links stay in place while their counts change, so that one keeps the keyboard's focus.
  const chosen = chosenWatch(watches);
  list.querySelectorAll("a").forEach((link, place) => {
    link.ariaCurrent = watches[place] === chosen ? "true" : null;
    setChildren(link, linkContent(watches[place]));
  });
}

function linkContent({ name, totals }: Watch): HTMLElement[] {
  const posts = sum(Object.values(totals));
  const split = inDisplayOrder(Object.keys(totals)).map((label) => {
    const part = element("span", toneOf(label));
    part.style.flexGrow = String(totals[label]);
    return part;
  });
  const count = Object.assign(element("span", "note", compact(posts)), { title: counted(posts, "post") });
  return [element("b", "", name), count, element("span", "split", ...split)];
}
