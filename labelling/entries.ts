import { createHash } from "node:crypto";
import type { Post } from "../lib/post";

export type SavedPost = Pick<Post, "id" | "text" | "createdAt" | "author">;

/** How a post came up to be labelled. Only those drawn at random can measure a model, or correct a share. */
export const DRAWS = ["random", "least-confident", "in-order"] as const;
export type Draw = (typeof DRAWS)[number];

/** A post and its label. A null label is a skip. */
export interface Decision {
  label: string | null;
  /** Absent in version 1 of the label file, which never drew at random. */
  draw?: Draw;
  post: SavedPost;
}

/** A line of the label file, after its header. */
export type Entry =
  | ({ action: "decide" } & Decision)
  | { action: "undo"; key: string }
  /** Brings the skipped posts back. */
  | { action: "revisit" }
  /** The classes from here on, in the order of their keys. */
  | { action: "classes"; classes: string[] };

/** A post is known by its text: ids repeat in real files, and those made from row numbers shift when a file is edited. */
export function keyOf({ text }: Pick<Post, "text">): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}

export function isEntry(value: unknown): value is Entry {
  const { action, key, label, draw, post, classes } = Object(value) as Record<string, unknown>;
  if (action === "undo") return typeof key === "string";
  if (action === "classes") return areNames(classes);
  const isDraw = draw === undefined || DRAWS.includes(draw as Draw);
  if (action === "decide") return (label === null || typeof label === "string") && isDraw && isSavedPost(post);
  return action === "revisit";
}

export function areNames(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === "string");
}

function isSavedPost(value: unknown): boolean {
  const { id, text, createdAt, author } = Object(value) as Record<string, unknown>;
  return (
    typeof id === "string" &&
    typeof text === "string" &&
    (createdAt === null || typeof createdAt === "number") &&
    (author === null || typeof author === "string")
  );
}

/** The decisions that stand, by key, oldest first. */
export class Decisions extends Map<string, Decision> {
  apply(entry: Entry): void {
    if (entry.action === "decide")
      this.set(keyOf(entry.post), { label: entry.label, draw: entry.draw, post: entry.post });
    else if (entry.action === "undo") this.delete(entry.key);
    else if (entry.action === "revisit") for (const [key, { label }] of this) if (label === null) this.delete(key);
  }
}
