import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { mavenProxySettings } from "../../../lib/local/maven-proxy";
import { hasMaven, MAVEN, runTool } from "../../../lib/local/tools";
import { scratchFolder } from "../../support/cli";
import { closeServers, startServer } from "../../support/feed-servers";
import { describeWith } from "../../support/needs";
import { startProxy } from "../../support/proxy";

afterEach(closeServers);

test("without a proxy, Maven gets no settings", () => {
  expect(mavenProxySettings({})).toBeUndefined();
  expect(mavenProxySettings({ HTTPS_PROXY: "proxy.test:3128", NO_PROXY: "*" })).toBeUndefined();
});

describeWith({ Maven: hasMaven() }, "Maven", () => {
  const folder = scratchFolder();

  test("asks for its files through the proxy, with its password", async () => {
    const repository = await startServer((response) => response.writeHead(404).end());
    const proxy = await startProxy(repository.url, "me:a<&b");
    const HTTP_PROXY = proxy.url.replace("//", "//me:a%3C%26b@");
    const parent = "<parent><groupId>g</groupId><artifactId>a</artifactId><version>1</version></parent>";
    const source = "<repositories><repository><id>central</id><url>http://maven.test</url></repository></repositories>";
    const pom = `<project><modelVersion>4.0.0</modelVersion>${parent}<artifactId>b</artifactId>${source}</project>`;
    writeFileSync(join(folder, "pom.xml"), pom);
    writeFileSync(join(folder, "none.xml"), "<settings/>");
    writeFileSync(join(folder, "proxy.xml"), mavenProxySettings({ HTTP_PROXY, NO_PROXY: ".other.test" })!);
    const args = ["-B", "-s", "proxy.xml", "-gs", "none.xml", "-Dmaven.repo.local=cache", "validate"];
    await expect(runTool(MAVEN, args, folder)).rejects.toThrow();
    expect(repository.calls.map(({ url }) => url.href)).toEqual(["http://maven.test/g/a/1/a-1.pom"]);
  });
});
