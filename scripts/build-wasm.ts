import { readFileSync, writeFileSync } from "node:fs";
import loadWabt from "wabt";
import { packagePath } from "../lib/package-path";

const SOURCE = packagePath("lib/models/lsh/kernel.wat");

void loadWabt().then((wabt) => {
  const module = wabt.parseWat(SOURCE, readFileSync(SOURCE, "utf8"), { simd: true });
  module.validate();
  writeFileSync(packagePath("dist", "kernel.wasm"), module.toBinary({}).buffer);
});
