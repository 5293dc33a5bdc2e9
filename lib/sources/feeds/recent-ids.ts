/** About a quarter of an hour of all Bluesky posts. */
const MAX_IDS = 50_000;

/** The ids of the latest posts, by which one that arrives again is recognised. */
export class RecentIds {
  private newer: Set<string>;
  private older = new Set<string>();

  constructor(ids: string[] = []) {
    this.newer = new Set(ids);
  }

  /** Whether the id is new. */
  add(id: string): boolean {
    if (this.newer.has(id) || this.older.has(id)) return false;
    if (this.newer.size >= MAX_IDS) [this.older, this.newer] = [this.newer, new Set()];
    this.newer.add(id);
    return true;
  }
}
