import { counted } from "../../format/numbers";
import { objectOf, objectsOf } from "../shapes/json";
import type { Expansion } from "./x-api";

/** X's list prices for reading, in US dollars. Whatever an expansion brings costs the same as if it were asked for. */
const PRICES = { post: 0.005, user: 0.01 };

/** Counts what X has delivered, and so charges for, before any filter. */
export class XUsage {
  posts = 0;
  private referencedPosts = 0;
  private users = 0;

  /** Counts one page of a search, or one line of the stream. */
  add(answer: unknown): void {
    const { data, includes } = objectOf(answer);
    const { tweets, posts = tweets, users } = objectOf(includes);
    this.posts += objectsOf([data].flat()).length;
    this.referencedPosts += objectsOf(posts).length;
    this.users += objectsOf(users).length;
  }

  /** An upper bound, since X charges only once a day for the same post or user. */
  describe(): string {
    const cost = (this.posts + this.referencedPosts) * PRICES.post + this.users * PRICES.user;
    const extras = [
      this.users > 0 && counted(this.users, "author"),
      this.referencedPosts > 0 && counted(this.referencedPosts, "referenced post"),
    ].filter(Boolean);
    const withExtras = extras.length > 0 ? `, with ${extras.join(" and ")}` : "";
    return `X has delivered ${counted(this.posts, "post")}${withExtras}: up to ${dollars(cost)} at list prices`;
  }
}

export function unlimitedWarning(expansions: Expansion[]): string {
  const extras =
    expansions.length > 0 ? `, and more for ${expansions.join(" and ")} unless --x-expansions is none` : "";
  const price = `${dollars(1000 * PRICES.post)} for 1,000 posts${extras}`;
  return `there is no --max-posts, so nothing limits the cost: X charges ${price}`;
}

function dollars(amount: number): string {
  return amount.toLocaleString("en-US", { style: "currency", currency: "USD" });
}
