export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element #${id}`);
  return found as Element;
}

/** Strings among the children become text nodes, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  if (className !== "") created.className = className;
  created.append(...children);
  return created;
}

/** Leaves equal text alone, which keeps a selection and spares a screen reader the repeat. */
export function setText(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** Replaces only the children that differ, for the same reasons. */
export function setChildren(parent: HTMLElement, children: HTMLElement[], isSame = isSameContent): void {
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
  children.forEach((child, index) => {
    const old = parent.children.item(index);
    if (!old) parent.append(child);
    else if (!isSame(old, child)) old.replaceWith(child);
  });
}

function isSameContent(old: Element, fresh: Element): boolean {
  return old.isEqualNode(fresh);
}

export function show(id: string, visible: boolean): void {
  byId(id).hidden = !visible;
}

export function showProblem(message: string | null): void {
  setText("problem", message ?? "");
  show("problem", message !== null);
}
