import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import loadWabt from "wabt";
import { packagePath } from "../lib/package-path";

// Each .wat file under lib/ becomes a .wasm file at the same place under dist/.
void loadWabt().then((wabt) => {
  for (const name of readdirSync(packagePath("lib"), { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".wat")) continue;
    const module = wabt.parseWat(name, readFileSync(packagePath("lib", name), "utf8"), { simd: true });
    module.validate();
    writeFileSync(packagePath("dist", "lib", name.replace(/\.wat$/, ".wasm")), module.toBinary({}).buffer);
  }
});
