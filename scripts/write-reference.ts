import { writeFileSync } from "node:fs";
import { packagePath } from "../lib/package-path";
import { generatedFiles } from "./reference";

void generatedFiles().then((files) => {
  for (const [path, text] of Object.entries(files)) writeFileSync(packagePath(path), text);
});
