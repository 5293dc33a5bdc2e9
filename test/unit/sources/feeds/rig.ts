import { createHash } from "node:crypto";
import { cpSync, mkdtempSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import pino from "pino";
import { packagePath } from "../../../../lib/package-path";
import type { Post } from "../../../../lib/post";
import { sleep } from "../../../../lib/process/waiting";
import { homePath } from "../../../../lib/settings/home";
import type { Api, FeedContext } from "../../../../lib/sources/feeds/feed";
import type { PostSource } from "../../../../lib/sources/source";
import { scratchFolder } from "../../../support/cli";
import { closeServers } from "../../../support/feed-servers";

export const TOKEN = "AAAA%2Fsecret-token";
export const NOW = Date.parse("2026-06-01T00:00:00Z");

/** Gives each test of the file an empty home folder, and closes its servers. */
export function isolateTests() {
  const scratch = scratchFolder();
  beforeEach(() => void (process.env.UNDERTONE_HOME = mkdtempSync(join(scratch, "home-"))));
  afterEach(closeServers);
}

/** A feed's context whose clock records each wait and skips it. The feed is stopped at wait number `stopAtWait`. */
export function createRig({
  stopAtWait = Infinity,
  ...overrides
}: Partial<FeedContext> & { stopAtWait?: number } = {}) {
  const controller = new AbortController();
  const rig = { waits: [] as number[], logged: "", now: NOW };
  const context: FeedContext = {
    signal: controller.signal,
    log: pino({ level: "trace" }, { write: (line) => (rig.logged += line) }),
    clock: {
      now: () => rig.now,
      async sleep(milliseconds) {
        rig.now += milliseconds;
        if (rig.waits.push(milliseconds) >= stopAtWait) controller.abort();
      },
    },
    cursorScope: "posts",
    fresh: false,
    stallMs: 30_000,
    ...overrides,
  };
  return Object.assign(rig, { context, stop: () => controller.abort() });
}

/** Puts a cursor that version 0.1 wrote where that version would have put it for `request`. */
export function installCursor(feed: string, request: unknown) {
  const key = createHash("sha256")
    .update(JSON.stringify(["posts", request]))
    .digest("hex");
  const path = homePath("cursors", `${feed}-${key.slice(0, 16)}.json`);
  cpSync(packagePath("test/fixtures/cursors/v1", `${feed}.json`), path);
}

export function apiAt(url: string): Api {
  return { name: "The service", url, token: TOKEN, settings: { url: "URL_SETTING", token: "TOKEN_SETTING" } };
}

/** Reads and acknowledges batches until there are `count` posts or the source ends. */
export async function take(source: PostSource, count = Infinity) {
  const posts: Post[] = [];
  for await (const batch of source) {
    posts.push(...batch.posts);
    await batch.acknowledge?.();
    if (posts.length >= count) break;
  }
  return posts;
}

export async function textsOf(source: PostSource, count?: number) {
  return (await take(source, count)).map((post) => post.text);
}

/** Writes each piece as a packet of its own. */
export async function writeApart(response: ServerResponse, pieces: (string | Buffer)[]) {
  for (const piece of pieces) {
    response.write(piece);
    await sleep(5);
  }
}

/** `text` cut inside the first character that takes four bytes. */
export function cutInsideEmoji(text: string) {
  const bytes = Buffer.from(text);
  const cut = bytes.indexOf(0xf0) + 2;
  return [bytes.subarray(0, cut), bytes.subarray(cut)];
}
