import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../../lib/process/replace-file";
import { scratchFolder } from "../../support/cli";

const scratch = scratchFolder();

test("a write that fails half-way leaves the former contents, and no other file", async () => {
  const path = join(scratch, "new folder", "a.txt");
  await replaceFile(path, "former");
  function* failing() {
    yield "half";
    throw new Error("no more");
  }
  await expect(replaceFile(path, failing())).rejects.toThrow("no more");
  expect(readFileSync(path, "utf8")).toBe("former");
  expect(readdirSync(join(scratch, "new folder"))).toEqual(["a.txt"]);
});

test("a link stays a link, and a private file stays private", async () => {
  const [file, link] = [join(scratch, "file"), join(scratch, "link")];
  writeFileSync(file, "former");
  chmodSync(file, 0o600);
  symlinkSync(file, link);
  await replaceFile(link, "new");
  expect([readFileSync(file, "utf8"), statSync(file).mode & 0o777]).toEqual(["new", 0o600]);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
});
