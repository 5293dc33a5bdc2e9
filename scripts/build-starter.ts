import { join } from "node:path";
import { InputError, messageOf } from "../lib/errors";
import { CorpusBuilder } from "../lib/features/corpus";
import { featuresOf } from "../lib/features/featurize";
import { trainModel } from "../lib/models/train";
import { packagePath } from "../lib/package-path";
import { writeModel } from "../lib/model-store/write-model";
import { readPosts } from "../lib/sources/files/read-posts";
import { lessons } from "./starter/lessons";
import { STARTER_OPTIONS } from "./starter/options";

// Rebuilds assets/starter.model.

async function buildStarter(dataFolder: string | undefined): Promise<void> {
  if (!dataFolder) throw new InputError("Set UNDERTONE_DATA to a folder that holds semeval/train.tsv.");
  const corpus = new CorpusBuilder();
  for await (const { posts } of readPosts([join(dataFolder, "semeval", "train.tsv")], { strict: true })) {
    for (const { text, label } of posts) if (label !== null) corpus.add(featuresOf(text), label);
  }
  for (const { text, label } of lessons()) corpus.add(featuresOf(text), label);
  const { bytes, report } = await trainModel(corpus.finish(), STARTER_OPTIONS);
  await writeModel(packagePath("assets", "starter.model"), bytes);
  console.log(`Wrote assets/starter.model: ${bytes.length} bytes, from ${report.trainedOn} posts.`);
}

buildStarter(process.env.UNDERTONE_DATA).catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
