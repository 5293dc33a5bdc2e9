import { callApi } from "./api.js";
import { element } from "./dom.js";
import { inDisplayOrder, labelTag } from "./label-parts.js";

export interface CorrectablePost {
  text: string;
  /** The model's label. */
  label: string;
  source?: string;
}

/** A button that offers the other labels for a post, and sends the chosen one as a correction. It goes in a `.byline`. */
export function correctionControl({ text, label, source }: CorrectablePost): HTMLElement {
  const control = element("span", "correction");

  /** The button that was pressed is replaced, so the first of the new ones takes the focus. */
  function present(...children: (Node | string)[]): void {
    control.replaceChildren(...children);
    control.querySelector("button")?.focus({ preventScroll: true });
  }

  function button(content: Node | string, action: () => Promise<void> | void): HTMLElement {
    const created = Object.assign(element("button", "", content), { type: "button" });
    const fail = ({ message }: Error): void =>
      present(Object.assign(element("span", "miss", message), { role: "alert" }), button("Try again", action));
    created.addEventListener("click", () => void Promise.resolve(action()).catch(fail));
    return created;
  }

  async function offer(): Promise<void> {
    const { labels } = await callApi<{ labels: string[] }>("/api/review");
    const others = inDisplayOrder(labels).filter((other) => other !== label);
    present(...others.map((other) => button(labelTag(other), () => save(other))), button("Cancel", close));
  }

  async function save(chosen: string | null): Promise<void> {
    await callApi("/api/feedback", { text, label: chosen, source });
    if (chosen === null) return close();
    present(
      element("span", "", "Saved as ", labelTag(chosen)),
      button("Undo", () => save(null)),
    );
  }

  function close(): void {
    present(button("Correct it", offer));
  }

  control.append(button("Correct it", offer));
  return control;
}
