import { Option, type Command } from "commander";
import { readLabelled, type LabelledPost } from "../../labelling/read-labelled";
import { InputError } from "../../lib/errors";
import { counted } from "../../lib/format/numbers";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { downloadModel } from "../../lib/pipeline/broadcast/download";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import { MAX_FEEDBACK_LENGTH, sendFeedback, takeBack } from "../../lib/pipeline/feedback/send";
import { FeedbackView } from "../../lib/pipeline/feedback/view";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import type { Transport } from "../../lib/stream/transport";
import { addExamples, addSettingFlags } from "../flags";
import { addInputFlags, openInput, pathsOrStdin, type InputFlags } from "../input-flags";

interface FeedbackFlags extends InputFlags {
  random?: boolean;
  takeBack?: boolean;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description("Send people's labels to the pipeline, whose builder learns a candidate model from them.")
    .argument("[files...]", "labelled posts, a label file of `undertone label`, or - for standard input")
    .option("--random", "the posts were drawn at random, so they also measure accuracy and correct shares")
    .addOption(new Option("--take-back", "remove the labels of these posts instead").conflicts("random"))
    .option("--json", "print JSON")
    .action(run);
  addInputFlags(addSettingFlags(command, CLUSTER_SETTINGS));
  addExamples(command, "undertone feedback corrections.csv", "undertone feedback reviews.csv --random");
}

async function run(files: string[], flags: FeedbackFlags): Promise<void> {
  const cluster = requireCluster(flags);
  const posts = await readLabelled(pathsOrStdin(files), (path, options) => openInput([path], flags, options));
  if (posts.length === 0) throw new InputError("none of these posts has a label. Give --label-column.");
  const long = posts.find(({ text }) => text.length > MAX_FEEDBACK_LENGTH);
  if (long !== undefined) {
    const limit = counted(MAX_FEEDBACK_LENGTH, "character");
    throw new InputError(`the post ${JSON.stringify(long.id.slice(0, 80))} is over ${limit} long. Nothing was sent.`);
  }
  const topic = `${cluster.prefix}feedback`;
  if (flags.takeBack) {
    const texts = posts.map(({ text }) => text);
    const takenBack = await withCluster(cluster, "feedback", async ({ transport }) =>
      takeBack(await FeedbackView.read(transport), texts),
    );
    return console.log(flags.json ? JSON.stringify({ takenBack }) : `Took back ${counted(takenBack, "label")}.`);
  }
  const sent = await withCluster(cluster, "feedback", ({ transport }) => send(transport, posts, flags));
  const known = posts.length - sent;
  const picked = flags.random ? posts.filter(({ isPicked }) => isPicked).length : 0;
  const kind = !flags.random ? "correction" : picked === 0 ? "review" : "label";
  console.log(flags.json ? JSON.stringify({ sent, known }) : `Sent ${counted(sent, kind)} to ${topic}.`);
  if (known > 0)
    console.error(`Left out ${counted(known, "post")} whose text was repeated, or had that label already.`);
  if (picked > 0) console.error(`${counted(picked, "post")} had not been drawn at random, and went as corrections.`);
}

async function send(transport: Transport, posts: LabelledPost[], { random = false }: FeedbackFlags): Promise<number> {
  const view = await FeedbackView.read(transport);
  const catalogue = await Catalogue.read(transport);
  const active = catalogue.active();
  const serving = active && (await downloadModel(transport, catalogue, active.model));
  const labels = posts.map(({ id, text, label, createdAt, source, lang, isPicked }) => {
    return { id, text, label, createdAt, source, lang, random: random && !isPicked };
  });
  return sendFeedback(view, labels, serving).finally(() => serving?.close());
}
