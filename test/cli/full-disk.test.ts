import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { scratchFolder } from "../support/cli";

const folder = scratchFolder();
const rows = Array.from({ length: 200 }, (_, at) => `what a good day number ${at},2024-01-${10 + (at % 20)}T10:00Z\n`);
writeFileSync(join(folder, "posts.csv"), `text,date\n${rows.join("")}`);

/** A limit on the size of files cuts a write short, as a disk that fills does. */
function withFullDisk(command: string) {
  const args = ["-c", `ulimit -f 1; exec "$0" "$1" ${command}`, process.execPath, packagePath("bin/undertone.js")];
  return spawnSync("sh", args, { cwd: folder, encoding: "utf8" });
}

test.each(["predict posts.csv", "convert posts.csv", "trends posts.csv --json --window 1d", "train --help"])(
  "`%s` fails when its last write is cut short",
  (command) => {
    const { status, stderr } = withFullDisk(`${command} > out.txt`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/cannot write the output: EFBIG/)]);
  },
);

test("a report that cannot be written leaves the former one, and nothing else", () => {
  writeFileSync(join(folder, "report.html"), "former");
  const before = readdirSync(folder);
  expect(withFullDisk("trends posts.csv --out report.html").status).not.toBe(0);
  expect(readFileSync(join(folder, "report.html"), "utf8")).toBe("former");
  expect(readdirSync(folder)).toEqual(before);
});
