import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { packagePath } from "../../lib/package-path";
import type { Post } from "../../lib/post";
import { readPosts, type ReadOptions } from "../../lib/sources/files/read-posts";
import { describeTrouble } from "../../lib/sources/files/report";
import type { PostSource } from "../../lib/sources/source";
import { scratchFolder } from "./cli";

export async function postsOf(source: PostSource) {
  const posts: Post[] = [];
  for await (const batch of source) for (const post of batch.posts) posts.push(post);
  return posts;
}

export async function* sourceOf(...batches: Partial<Post>[][]): PostSource {
  const blank = { id: "", text: "", label: null, createdAt: null, author: null, source: "file", lang: null };
  for (const posts of batches) yield { posts: posts.map((post) => ({ ...blank, ...post })) };
}

/** Gives a function that reads content as a file with no telling name. Call it where tests are declared. */
export function fileReader() {
  const path = join(scratchFolder(), "input");
  return async function read(content: string | Buffer, options: ReadOptions = {}) {
    writeFileSync(path, content);
    const lines: string[] = [];
    const posts = await postsOf(
      readPosts([path], {
        ...options,
        onDetected: (line) => lines.push(line),
        onFinished: (report) => lines.push(...describeTrouble(report)),
      }),
    );
    const [texts, labels] = [posts.map((post) => post.text), posts.map((post) => post.label)];
    return { posts, texts, labels, said: lines.join("\n").replaceAll(path, "input") };
  };
}

export type Columns = Record<string, unknown[]>;

export function recordsOf(columns: Columns) {
  const entries = Object.entries(columns);
  return entries[0][1].map((_, row) => Object.fromEntries(entries.map(([name, values]) => [name, values[row]])));
}

/** The same columns as a table and as JSON, which must be read alike. */
export const WRITERS: [string, (columns: Columns) => string][] = [
  [
    "a table",
    (columns) =>
      [Object.keys(columns), ...recordsOf(columns).map(Object.values)]
        .map((cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(","))
        .join("\n"),
  ],
  ["JSON", (columns) => JSON.stringify(recordsOf(columns))],
];

/**
 * For Parquet, whose library is an ES module that Jest's sandbox cannot load. Gives each file's posts, their texts cut
 * to 100 characters, or else its error's message.
 */
export async function readInProcessOfItsOwn(
  files: [path: string, options?: ReadOptions][],
  heapMegabytes = 512,
): Promise<(Post[] | string)[]> {
  const script = `
    async function read([path, options]) {
      const all = [];
      for await (const { posts } of require(process.argv[1]).readPosts([path], options))
        for (const post of posts) all.push({ ...post, text: Buffer.from(post.text.slice(0, 100)).toString() });
      return all;
    }
    Promise.all(JSON.parse(process.argv[2]).map((file) => read(file).catch((error) => error.message)))
      .then((results) => console.log(JSON.stringify(results)));`;
  const reader = packagePath("dist/lib/sources/files/read-posts.js");
  const args = [`--max-old-space-size=${heapMegabytes}`, "-e", script, reader, JSON.stringify(files)];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 26 })).stdout);
}

/** A zip archive of these files. A gzip file holds the same deflate data and checksum as a member does. */
export function zipOf(files: Record<string, string | Buffer>) {
  const [members, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, gzip] = [Buffer.from(path), gzipSync(content)];
    const data = gzip.subarray(10, -8);
    const facts = Buffer.concat([
      numbers(2, 20, 0x800, 8, 0, 0x21),
      numbers(4, gzip.readUInt32LE(gzip.length - 8), data.length, Buffer.byteLength(content)),
      numbers(2, name.length, 0),
    ]);
    members.push(Buffer.concat([numbers(4, 0x04034b50), facts, name, data]));
    directory.push(numbers(4, 0x02014b50), numbers(2, 20), facts, numbers(2, 0, 0, 0), numbers(4, 0, offset), name);
    offset += members[members.length - 1].length;
  }
  const listing = Buffer.concat(directory);
  const end = [
    numbers(4, 0x06054b50, 0),
    numbers(2, members.length, members.length),
    numbers(4, listing.length, offset),
  ];
  return Buffer.concat([...members, listing, ...end, numbers(2, 0)]);
}

function numbers(width: number, ...values: number[]) {
  const bytes = Buffer.alloc(width * values.length);
  values.forEach((value, index) => bytes.writeUIntLE(value, index * width, width));
  return bytes;
}
