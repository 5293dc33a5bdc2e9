import type { Command } from "commander";
import { megabytes } from "../../lib/format/numbers";
import { listTable } from "../../lib/format/tables";
import type { Manifest } from "../../schemas/records";
import { MODEL_NAMES, readCheckedModel, type ModelOptions } from "../../lib/model-store/model-files";
import { checkModelDestination, writeModel } from "../../lib/model-store/write-model";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { BROADCAST_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { parseLabelMeanings } from "../../lib/sources/fields/labels";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { activateModel, publishModel } from "../../lib/pipeline/broadcast/publish";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { describeModel, modelJson } from "../model-summary";
import { isoTime } from "../prediction-line";
import { noteUnnamedLabels } from "../unnamed-labels";

interface ModelsFlags extends ModelOptions {
  json?: boolean;
  ifNone?: boolean;
}

export function define(command: Command): void {
  command.description("See and change what the classifiers serve, without a restart.");
  addExamples(command, "undertone models publish tweets.model", "undertone models activate 3fa9");
  const subcommand = (name: string, description: string, example: string): Command => {
    const created = command.command(name).description(description).option("--json", "print JSON");
    return addExamples(addSettingFlags(created, CLUSTER_SETTINGS), example);
  };
  subcommand("list", "List the models on the topic, newest first.", "undertone models list").action(list);
  addImportFlags(
    subcommand("publish", "Broadcast a model and make it the active one.", "undertone models publish multilingual"),
  )
    .argument("[model]", `${MODEL_NAMES}; by default the starter`)
    .option("--if-none", "do nothing if a model is active already")
    .action(publish);
  subcommand("activate", "Roll forward or back to a model on the topic.", "undertone models activate 3fa9")
    .argument("<id>", "a model's id, or the start of it")
    .action(activate);
  const saving = addImportFlags(command.command("save"))
    .description("Write a model as one self-contained file, with no broker.")
    .argument("<model>", MODEL_NAMES)
    .requiredOption("--out <file>", "where to write it")
    .option("--json", "print JSON")
    .action(save);
  addExamples(saving, "undertone models save multilingual --out multilingual.model");
}

function addImportFlags(command: Command): Command {
  return command
    .option(
      "--labels <names>",
      "rename a hub model's labels: LABEL_0=negative,LABEL_1=positive",
      parsedBy(parseLabelMeanings),
    )
    .option(
      "--quantize",
      "store a hub model's safetensors in 8 bits: smaller and faster, with slightly different scores",
    );
}

async function save(name: string, flags: ModelsFlags & { out: string }): Promise<void> {
  await checkModelDestination(flags.out, []);
  const { bytes, model } = await readCheckedModel(name, flags);
  noteUnnamedLabels(model);
  await writeModel(flags.out, bytes);
  const { id, kind, labels, trainedOn, size } = model;
  if (flags.json) console.log(JSON.stringify({ id, path: flags.out, kind, labels, trainedOn, size }));
  else console.log(`Wrote ${flags.out}: ${describeModel({ model: id, kind, trainedOn, size })}`);
}

async function list(flags: ModelsFlags): Promise<void> {
  const catalogue = await withCluster(requireCluster(flags), "models", ({ transport }) => Catalogue.read(transport));
  const isActive = ({ model }: Manifest): boolean => model === catalogue.activation?.model;
  const models = catalogue.models();
  if (flags.json) return console.log(JSON.stringify(models.map((model) => modelJson(model, isActive(model)))));
  if (models.length === 0) return console.log("No model is published. `undertone models publish` sends the starter.");
  const rows = models.map((manifest) => [
    manifest.model,
    isActive(manifest) ? "active" : "",
    manifest.kind,
    manifest.trainedOn,
    megabytes(manifest.size),
    isoTime(manifest.publishedAt) ?? "",
    manifest.corpus ?? "",
  ]);
  console.log(listTable(["Model", "", "Kind", "Posts", "Size", "Published", "Corpus"], rows));
}

async function publish(name: string | undefined, flags: ModelsFlags): Promise<void> {
  const options = resolveSettings(BROADCAST_SETTINGS);
  const { bytes, model } = await readCheckedModel(name, flags);
  noteUnnamedLabels(model);
  const manifest = await withCluster(requireCluster(flags), "models", async ({ transport }) => {
    const catalogue = flags.ifNone ? await Catalogue.read(transport) : undefined;
    const active = catalogue?.manifestOf(catalogue.history()[0]);
    return active ?? publishModel(transport, bytes, options);
  });
  announce(manifest, flags);
}

async function activate(id: string, flags: ModelsFlags): Promise<void> {
  announce(await withCluster(requireCluster(flags), "models", ({ transport }) => activateModel(transport, id)), flags);
}

function announce(manifest: Manifest, { json }: ModelsFlags): void {
  console.log(json ? JSON.stringify(modelJson(manifest, true)) : `Active model: ${describeModel(manifest)}`);
}
