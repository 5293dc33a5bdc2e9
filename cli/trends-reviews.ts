import { readLabelled } from "../labelling/read-labelled";
import { InputError } from "../lib/errors";
import { counted } from "../lib/format/numbers";
import { FileReviews } from "../lib/trends/analysis/file-reviews";
import { openInput, type InputFlags } from "./input-flags";

/**
 * Reads the file of `--reviews`. It may be laid out as the posts' file is, or as `label` exports it, so the columns that
 * the flags name are tried first. A column's number says nothing of another layout, except the label's.
 */
export async function readReviews(path: string, flags: InputFlags): Promise<{ reviews: FileReviews; notes: string[] }> {
  const { labelColumn, labels, dateOrder } = flags;
  const [textColumn, dateColumn] = [flags.textColumn, flags.dateColumn].map((column) =>
    /^\d+$/.test(column ?? "") ? undefined : column,
  );
  const read = (own: InputFlags): ReturnType<typeof readLabelled> =>
    readLabelled([path], (file, use) => openInput([file], own, use));
  const labelled = await read({ textColumn, dateColumn, labelColumn, labels, dateOrder }).catch((error: unknown) => {
    if (!(error instanceof InputError) || (textColumn ?? dateColumn ?? labelColumn ?? labels) === undefined)
      throw error;
    return read({}).catch(() => Promise.reject(error));
  });
  if (labelled.length === 0) {
    throw new InputError(`${path} has no labelled posts. Label some with \`undertone label\`, or name --label-column.`);
  }
  const random = labelled.filter(({ isPicked }) => !isPicked);
  const picked = labelled.length - random.length;
  const note = `Left out ${counted(picked, "label")} of posts that were not drawn at random: only a random sample can correct a share.`;
  return { reviews: new FileReviews(random), notes: picked > 0 ? [note] : [] };
}
