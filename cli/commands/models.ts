import { existsSync } from "node:fs";
import { Option, type Command } from "commander";
import { InputError } from "../../lib/errors";
import { loadModel } from "../../lib/models/load";
import type { Model } from "../../lib/models/model";
import { counted, megabytes } from "../../lib/format/numbers";
import { listTable } from "../../lib/format/tables";
import type { Manifest } from "../../schemas/records";
import { MODEL_NAMES, readCheckedModel, type ModelOptions } from "../../lib/model-store/model-files";
import { checkModelDestination, writeModel } from "../../lib/model-store/write-model";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { BROADCAST_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { parseLabelMeanings } from "../../lib/sources/fields/labels";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { downloadBytes } from "../../lib/pipeline/broadcast/download";
import { activateModel, findModel, publishModel } from "../../lib/pipeline/broadcast/publish";
import { candidateStandings } from "../../lib/pipeline/broadcast/standings";
import { awaitUptake } from "../../lib/pipeline/broadcast/uptake";
import { findCluster, requireCluster, withCluster } from "../../lib/pipeline/connect";
import type { Transport } from "../../lib/stream/transport";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { describeModel, describeStanding, modelJson } from "../model-summary";
import { isoTime } from "../prediction-line";
import { mayReplace } from "../replace-model";
import { noteUnnamedLabels } from "../unnamed-labels";

const MODEL_ID = /^[\da-f]{4,12}$/;
/** How long classifiers get to take a model: this, and a second for every 5 MB. */
const UPTAKE_MS = 8000;
const UPTAKE_BYTES_PER_MS = 5000;

interface Change {
  manifest: Manifest;
  state: "activated" | "candidate" | "unchanged";
}

interface ModelsFlags extends ModelOptions {
  json?: boolean;
  ifNone?: boolean;
  candidate?: boolean;
}

export function define(command: Command): void {
  command.description("See and change what the classifiers serve, without a restart.");
  addExamples(command, "undertone models publish tweets.model", "undertone models activate 3fa9");
  const subcommand = (name: string, description: string, example: string): Command => {
    const created = command.command(name).description(description).option("--json", "print JSON");
    return addExamples(addSettingFlags(created, CLUSTER_SETTINGS), example);
  };
  subcommand("list", "List the models on the topic, and how each candidate does.", "undertone models list").action(
    list,
  );
  addImportFlags(
    subcommand("publish", "Broadcast a model and make it the active one.", "undertone models publish multilingual"),
  )
    .argument("[model]", `${MODEL_NAMES}; by default the starter`)
    .option("--if-none", "do nothing if a model is active already")
    .addOption(new Option("--candidate", "do not activate it: try it on the reviews to come").conflicts("ifNone"))
    .action(publish);
  subcommand("activate", "Promote a candidate, or roll back to an earlier model.", "undertone models activate 3fa9")
    .argument("<id>", "a model's id, or the start of it")
    .action(activate);
  const saving = addImportFlags(addSettingFlags(command.command("save"), CLUSTER_SETTINGS))
    .description("Write a model as one self-contained file. Only a model on the topic needs a broker.")
    .argument("<model>", `${MODEL_NAMES}; or the id of a model on the topic`)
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
  const isOnTopic = MODEL_ID.test(name) && !existsSync(name);
  const { bytes, model } = isOnTopic ? await fetchModel(name, flags) : await readCheckedModel(name, flags);
  noteUnnamedLabels(model);
  await writeModel(flags.out, bytes);
  const { id, kind, labels, trainedOn, size } = model;
  if (flags.json) console.log(JSON.stringify({ id, path: flags.out, kind, labels, trainedOn, size }));
  else console.log(`Wrote ${flags.out}: ${describeModel({ model: id, kind, trainedOn, size })}`);
}

function fetchModel(id: string, flags: ModelsFlags): Promise<{ bytes: Uint8Array; model: Model }> {
  if (flags.labels !== undefined || flags.quantize) {
    throw new InputError("--labels and --quantize are for a hub model. A model on the topic is saved as it is.");
  }
  const cluster = findCluster(flags);
  if (cluster === undefined) throw new InputError(`There is no file ${id}, and no Kafka to fetch such a model from.`);
  return withCluster(cluster, "models", async ({ transport }) => {
    const catalogue = await Catalogue.read(transport);
    const bytes = await downloadBytes(transport, catalogue, findModel(catalogue, id).model);
    return { bytes, model: loadModel(bytes) };
  });
}

async function list(flags: ModelsFlags): Promise<void> {
  const catalogue = await withCluster(requireCluster(flags), "models", ({ transport }) => Catalogue.read(transport));
  const isActive = ({ model }: Manifest): boolean => model === catalogue.activation?.model;
  const standings = new Map(candidateStandings(catalogue).map((standing) => [standing.model, standing]));
  const models = catalogue.models();
  if (flags.json) {
    const listed = models.map((manifest) => {
      const standing = standings.get(manifest.model) ?? null;
      return { ...modelJson(manifest, isActive(manifest)), candidate: standing !== null, standing };
    });
    return console.log(JSON.stringify(listed));
  }
  if (models.length === 0) return console.log("No model is published. `undertone models publish` sends the starter.");
  const rows = models.map((manifest) => [
    manifest.model,
    isActive(manifest) ? "active" : standings.has(manifest.model) ? "candidate" : "",
    manifest.kind,
    manifest.trainedOn,
    megabytes(manifest.size),
    isoTime(manifest.publishedAt) ?? "",
    manifest.corpus ?? "",
  ]);
  console.log(listTable(["Model", "", "Kind", "Posts", "Size", "Published", "Corpus"], rows));
  if (standings.size === 0) return;
  console.log(["", ...[...standings.values()].map(describeStanding)].join("\n"));
  console.log("`undertone models activate ID` promotes a candidate.");
}

async function publish(name: string | undefined, flags: ModelsFlags): Promise<void> {
  const options = resolveSettings(BROADCAST_SETTINGS);
  const { bytes, model } = await readCheckedModel(name, flags);
  noteUnnamedLabels(model);
  await withAnnouncement(flags, async (transport) => {
    const catalogue = await Catalogue.read(transport);
    const active = catalogue.active();
    if (flags.ifNone && active !== undefined) return { manifest: active, state: "unchanged" };
    if (flags.candidate && catalogue.history().includes(model.id)) {
      throw new InputError(
        `model ${model.id} has been active, so it cannot be a candidate. Without --candidate, it is activated again.`,
      );
    }
    const replacement = { labels: model.labels, bytes: () => Promise.resolve(bytes) };
    const candidate =
      flags.candidate ?? (model.id !== active?.model && !(await mayReplace(transport, catalogue, replacement)));
    const manifest = await publishModel(transport, bytes, { ...options, candidate, catalogue });
    return { manifest, state: candidate ? "candidate" : "activated" };
  });
}

function activate(id: string, flags: ModelsFlags): Promise<void> {
  return withAnnouncement(flags, async (transport) => ({
    manifest: await activateModel(transport, id),
    state: "activated",
  }));
}

/** Makes a change, waits to hear what the classifiers make of it, and says so. */
async function withAnnouncement(flags: ModelsFlags, change: (transport: Transport) => Promise<Change>): Promise<void> {
  const { manifest, state, uptake } = await withCluster(requireCluster(flags), "models", async ({ transport }) => {
    const made = await change(transport);
    const timeout = UPTAKE_MS + made.manifest.size / UPTAKE_BYTES_PER_MS;
    const heard = made.state === "activated" ? await awaitUptake(transport, made.manifest.model, timeout) : undefined;
    return { ...made, uptake: heard };
  });
  const candidate = state === "candidate";
  const { took = 0, refused = 0, silent = 0 } = uptake ?? {};
  const heading = candidate ? "Candidate" : took === 0 && refused + silent > 0 ? "Published" : "Active model";
  const json = { ...modelJson(manifest, !candidate), candidate, classifiers: uptake ?? null };
  console.log(flags.json ? JSON.stringify(json) : `${heading}: ${describeModel(manifest)}`);
  if (uptake === undefined) return;
  const of = (count: number): string => `${count} of ${counted(took + refused + silent, "classifier")}`;
  if (refused > 0) {
    throw new Error(
      `${of(refused)} refused the model, and kept any that they had. Their logs say why. ` +
        "Go back with `undertone models activate ID`.",
    );
  }
  if (silent > 0) console.error(`${of(silent)} did not take it in time. \`undertone status\` shows what each serves.`);
  else if (took === 0) console.error("No classifier is running. Each will take the model when it starts.");
}
