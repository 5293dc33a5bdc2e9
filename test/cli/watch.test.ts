import { runCli } from "../support/cli";

test("a wrong query is refused with its place, before any broker is asked", async () => {
  const { status, stderr } = await runCli(["watch", "add", "tea", "--query", "tea AND (milk"]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/never closed\.\n +tea AND \(milk\n +\^\n/);
});
