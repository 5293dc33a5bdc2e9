import { execFile, execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { promisify } from "node:util";
import { WebSocketServer } from "ws";
import { packagePath } from "../../lib/package-path";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { closeServers, jetstreamPost, listen, searchPage, tweet } from "../support/feed-servers";
import { describeWith, findTool } from "../support/needs";
import { startProxy } from "../support/proxy";

describeWith({ openssl: findTool("openssl") }, "with TLS, behind a proxy that wants a password", () => {
  const scratch = scratchFolder();
  const [key, certificate] = [join(scratch, "key.pem"), join(scratch, "certificate.pem")];
  let proxy: Awaited<ReturnType<typeof startProxy>>;
  let env: NodeJS.ProcessEnv;

  beforeAll(() => {
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=feed.test";
    const rest = ["-addext", "subjectAltName=DNS:feed.test", "-keyout", key, "-out", certificate];
    execFileSync("openssl", [...request.split(" "), ...rest], { stdio: "pipe" });
  });
  beforeEach(async () => {
    const server = createServer({ key: readFileSync(key), cert: readFileSync(certificate) }, (_request, response) =>
      response.end(JSON.stringify(searchPage([tweet(1)]))),
    );
    new WebSocketServer({ server }).on("connection", (socket) => {
      socket.on("error", () => undefined).send(JSON.stringify(jetstreamPost(1, "hola", "es")));
      socket.send(JSON.stringify(jetstreamPost(2, "I love this")));
    });
    proxy = await startProxy(`https://${await listen(server)}`, "me:p@ss");
    env = {
      https_proxy: proxy.url.replace("//", "//me:p%40ss@"),
      no_proxy: "other.test",
      NODE_EXTRA_CA_CERTS: certificate,
      UNDERTONE_HOME: scratch,
      UNDERTONE_X_TOKEN: "token",
    };
  });
  afterEach(closeServers);

  const search = (host: string) => ["ingest", "x-search", "--x-url", `https://${host}`, "--query", "a", "--out", "-"];

  test("a search works", async () => {
    expect(await runCli(search("feed.test"), { env })).toMatchObject({ stdout: expect.stringContaining("tweet 1") });
    expect(proxy.asked).toEqual(["CONNECT feed.test:443"]);
  });

  test("`live` fails over from a host with the wrong certificate, and reports what it dropped", async () => {
    const args = ["live", "--model", "starter", "--in-process", "--json", "--limit", "1", "--lang", "en"];
    const hosts = ["--bluesky-url", "wss://wrong.test,wss://feed.test:8443"];
    const { stdout, stderr } = await runCli([...args, ...hosts], { env });
    expect(jsonLines(stdout)).toMatchObject([{ text: "I love this" }]);
    expect(proxy.asked).toEqual(["CONNECT wrong.test:443", "CONNECT feed.test:8443"]);
    expect(stderr).toMatch(/wrong.test failed \(Hostname\/IP does not match.*1 post dropped by --lang/s);
  });

  test("a download works", async () => {
    const path = join(scratch, "download");
    const script = `require(process.argv[1]).download("https://feed.test/file", process.argv[2])`;
    const args = ["-e", script, packagePath("dist/lib/net/download.js"), path];
    await promisify(execFile)(process.execPath, args, { env });
    expect(readFileSync(path, "utf8")).toContain("tweet 1");
  });
});
