import { unescapeText } from "../text/normalise";
import { planExplanation } from "./explain";
import { inputOf, type ModelInput } from "./input";
import type { Explanation, ModelMethods } from "./model";

/** How many characters a model may be asked to read for one explanation. A transformer is a hundred times slower. */
const EXPLANATION_BUDGET = { synchronous: 16_000, transformer: 4000 };

/** Adds explanations, which need nothing of a kind but its answers. */
export function modelOf(core: Omit<ModelMethods, "explain" | "explainPost">): ModelMethods {
  const inputsOf = (texts: string[]): ModelInput[] => texts.map((text) => inputOf({ text }));

  function explain(post: ModelInput): Explanation {
    const plan = planExplanation(post.text, EXPLANATION_BUDGET.synchronous);
    const explanation = plan.explain(inputsOf(plan.texts).map((input) => core.classify(input).scores));
    const neighbours = core.neighbours?.(post)?.map((near) => ({ ...near, text: unescapeText(near.text) }));
    return neighbours === undefined ? explanation : { ...explanation, neighbours };
  }

  async function explainPost(post: ModelInput): Promise<Explanation> {
    if (core.isSynchronous) return explain(post);
    const plan = planExplanation(post.text, EXPLANATION_BUDGET.transformer);
    return plan.explain((await core.classifyMany(inputsOf(plan.texts))).map(({ scores }) => scores));
  }

  return { ...core, explain, explainPost };
}
