import type { Features } from "../features/features";
import { featuresOf } from "../features/featurize";

/** A post as every model takes it. A model reads only the fields that it needs, so either may be made on demand. */
export interface ModelInput {
  readonly text: string;
  readonly features: Features;
}

class LazyInput implements ModelInput {
  constructor(
    private readonly post: { readonly text: string },
    private made?: Features,
  ) {}

  get text(): string {
    return this.post.text;
  }

  get features(): Features {
    return (this.made ??= featuresOf(this.post.text));
  }
}

/** Its features are made when a model first asks for them. */
export function inputOf(post: { readonly text: string }): ModelInput {
  return new LazyInput(post);
}

/** For a post whose features are at hand. Its text, which may have to be decoded, is read only if a model asks. */
export function inputWith(post: { readonly text: string }, features: Features): ModelInput {
  return new LazyInput(post, features);
}
