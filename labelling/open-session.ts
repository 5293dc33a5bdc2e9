import { InputError } from "../lib/errors";
import { NEGATIVE, NEUTRAL, POSITIVE } from "../lib/post";
import type { PostSource } from "../lib/sources/source";
import { LabelFileWriter, readLabelFile } from "./label-file";
import { Loader, type LoaderOptions } from "./loader";
import { Queue } from "./queue";
import { LabellingSession } from "./session";

/** The page has this many keys. */
const MAX_CLASSES = 24;

export interface SessionOptions extends LoaderOptions {
  /** The name of the file of posts. */
  file: string;
  saveTo: string;
  classes?: string[];
}

/** Begins labelling, or takes it up where the label file ends. */
export async function openSession(source: PostSource, options: SessionOptions): Promise<LabellingSession> {
  const { file, saveTo } = options;
  const contents = readLabelFile(saveTo);
  const { decisions } = contents;
  const used = [...decisions.values()].flatMap(({ label }) => label ?? []);
  const classes = [...new Set([...(options.classes ?? contents.classes ?? [NEGATIVE, NEUTRAL, POSITIVE]), ...used])];
  if (classes.length < 2 || classes.length > MAX_CLASSES) {
    throw new InputError(`Labelling takes 2 to ${MAX_CLASSES} classes, not ${classes.length}. List them in --classes.`);
  }
  const queue = new Queue(decisions);
  const loader = new Loader(source, queue, options);
  try {
    await loader.ready;
    if (queue.length + decisions.size === 0) throw new InputError(`${file} holds no posts to label.`);
    const writer = new LabelFileWriter(saveTo, contents, classes);
    return new LabellingSession({ file, classes, decisions, queue, loader, writer });
  } catch (error) {
    await loader.stop();
    throw error;
  }
}
