import { unescapeText } from "../../../lib/text/normalise";
import type { PostFilter } from "../api/post-filter";
import type { FeedPost } from "../../../web/browser/messages";

const CAPACITY = 4096;

/** The latest posts, in a ring, from which each browser's feed is drawn. */
export class RecentPosts {
  private readonly posts: FeedPost[] = [];
  /** How many have ever been added: a reader's place in the stream. */
  position = 0;

  add(post: FeedPost): void {
    this.posts[this.position++ % CAPACITY] = post;
  }

  /** The newest `length` posts that came after `position` and pass the filter, oldest first, with `&amp;` read as &. */
  newest(position: number, accepts: PostFilter, length: number): FeedPost[] {
    const found: FeedPost[] = [];
    const oldest = Math.max(position, this.position - CAPACITY);
    for (let place = this.position - 1; place >= oldest && found.length < length; place--) {
      const post = this.posts[place % CAPACITY];
      if (accepts(post)) found.push({ ...post, text: unescapeText(post.text) });
    }
    return found.reverse();
  }
}
