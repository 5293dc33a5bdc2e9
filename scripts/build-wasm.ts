import { readFileSync, writeFileSync } from "node:fs";
import loadWabt from "wabt";
import { packagePath } from "../lib/package-path";

const SOURCE = packagePath("lib/models/lsh/race.wat");

void loadWabt().then((wabt) => {
  const module = wabt.parseWat(SOURCE, readFileSync(SOURCE, "utf8"), { simd: true });
  module.validate();
  writeFileSync(packagePath("dist", "race.wasm"), module.toBinary({}).buffer);
});
