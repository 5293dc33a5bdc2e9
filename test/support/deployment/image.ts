import { DockerfileParser, type JSONInstruction } from "dockerfile-ast";
import { execSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { packagePath } from "../../../lib/package-path";

export interface Image {
  /** Stands for the working folder. */
  folder: string;
  entrypoint: string[];
  environment: Record<string, string>;
}

const instructions = DockerfileParser.parse(readFileSync(packagePath("infra/Dockerfile"), "utf8")).getInstructions();

/** The Dockerfile's entry point and environment, with this checkout in place of the image's files. */
export function checkoutAsImage(): Image {
  const argumentsOf = (keyword: string) => instructions.filter((step) => step.getKeyword() === keyword);
  return {
    folder: packagePath(),
    entrypoint: JSON.parse(argumentsOf("ENTRYPOINT")[0].getArgumentsContent()!),
    environment: Object.fromEntries(argumentsOf("ENV").map((step) => step.getArgumentsContent()!.split("="))),
  };
}

/** Carries out the Dockerfile's steps with this machine's Node.js, each stage in a folder under `scratch`. */
export function buildWithoutDocker(scratch: string): Image {
  let [root, folder] = [scratch, scratch];
  const env: NodeJS.ProcessEnv = { ...process.env, NODE_ENV: undefined };
  for (const step of instructions) {
    const words = step.getArguments().map((argument) => argument.getValue());
    const keyword = step.getKeyword();
    if (keyword === "FROM") root = join(scratch, words[2] ?? "final");
    else if (keyword === "WORKDIR") mkdirSync((folder = join(root, words[0])), { recursive: true });
    else if (keyword === "RUN") execSync(step.getArgumentsContent()!, { cwd: folder, env });
    else if (keyword === "ARG") Object.assign(env, Object.fromEntries([words[0].split("=")]));
    else if (keyword === "COPY") {
      const stage = (step as JSONInstruction).getFlags().find((flag) => flag.getName() === "from");
      const context = stage ? join(scratch, stage.getValue()!) : packagePath();
      for (const source of words.slice(0, -1)) copy(context, source, join(folder, words.at(-1)!), !stage);
    } else expect(["ENV", "USER", "EXPOSE", "ENTRYPOINT", "CMD"]).toContain(keyword);
  }
  return { ...checkoutAsImage(), folder };
}

function copy(context: string, source: string, into: string, obeyIgnoreFile: boolean) {
  const ignored = obeyIgnoreFile ? readFileSync(packagePath(".dockerignore"), "utf8").trim().split("\n") : [];
  const filter = (path: string) => !ignored.includes(relative(context, path));
  const from = join(context, source);
  cpSync(from, statSync(from).isDirectory() ? into : join(into, source), {
    recursive: true,
    verbatimSymlinks: true,
    filter,
  });
}
