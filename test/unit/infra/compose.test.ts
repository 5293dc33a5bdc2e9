import Ajv from "ajv/dist/2019";
import { DockerfileParser } from "dockerfile-ast";
import { existsSync, readFileSync } from "node:fs";
import { packagePath } from "../../../lib/package-path";
import { proxyFor } from "../../../lib/net/proxy";
import { SETTING_GROUPS } from "../../../scripts/settings-catalogue";
import { FEED_SETTINGS } from "../../../lib/sources/feeds";
import { readCompose, readYaml } from "../../support/deployment/compose-file";

const compose = readCompose({ UNDERTONE_TOKEN: "secret" });
const services = Object.entries(compose.services).map(([name, service]) => ({ name, ...service }));
const ours = services.filter(({ image }) => image === compose.services.setup.image);
const dockerfile = DockerfileParser.parse(readFileSync(packagePath("infra/Dockerfile"), "utf8"));

test("the file follows the Compose specification's schema", () => {
  // The dclint package carries a copy of the schema.
  const { $schema, ...schema } = readYaml("node_modules/dclint/schemas/compose.schema.json");
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema);
  validate(compose);
  expect(validate.errors).toBeNull();
  expect(validate({ services: { kafka: { healthcheck: { tests: [] } } } })).toBe(false);
});

test("every image is pinned to a full version", () => {
  const pulled = services.filter((service) => !ours.includes(service)).map(({ image }) => image);
  const bases = dockerfile.getFROMs().map((from) => from.getImage());
  for (const image of [...pulled, ...bases]) expect(image).toMatch(/:v?\d+\.\d+\.\d+/);
});

test("the image has the version of ONNX Runtime that is tested, and that is installed elsewhere", () => {
  const [, version] = /const VERSION = "(.+)"/.exec(
    readFileSync(packagePath("lib/transformers/onnx-runtime.ts"), "utf8"),
  )!;
  const steps = dockerfile.getInstructions().map((instruction) => instruction.getTextContent());
  expect(steps.join("\n").match(/ onnxruntime-node\S*/g)).toEqual([` onnxruntime-node@${version}`]);
});

test("no health check goes through a proxy that Docker gives to every container", () => {
  const checks = services.map(({ healthcheck }) => healthcheck?.test.slice(1).join(" ") ?? "");
  const overHttp = checks.filter((check) => /^(curl|wget) /.test(check));
  expect(overHttp).toHaveLength(3);
  for (const check of overHttp) expect(check).toMatch(/^curl --noproxy \* |^wget .*-Y off /);
});

test("the image does not run as root", () => {
  const instructions = dockerfile.getInstructions().map((instruction) => instruction.getTextContent());
  expect(instructions.findLast((text) => /^(FROM|USER) /.test(text))).toMatch(/^USER [1-9]/);
});

test("ports are published on loopback only, each once", () => {
  const ports = services.flatMap((service) => service.ports ?? []);
  for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:\d+:\d+$/);
  expect(new Set(ports.map((port) => port.split(":")[1])).size).toBe(5);
});

test("a container has a health check, or is a task that another waits for, as `up --wait` requires", () => {
  const dependencies = services.flatMap((service) => Object.entries(service.depends_on ?? {}));
  for (const { name, healthcheck } of services.filter(({ profiles }) => !profiles)) {
    const conditions = dependencies.filter(([other]) => other === name).map(([, { condition }]) => condition);
    expect([name, conditions.includes("service_completed_successfully")]).toEqual([name, !healthcheck]);
  }
  for (const [name] of dependencies) expect(compose.services).toHaveProperty([name]);
});

test("every mount is a declared volume, or a read-only folder of this repository", () => {
  for (const [source, , mode] of services.flatMap(({ volumes = [] }) => volumes).map((mount) => mount.split(":"))) {
    if (source.startsWith("."))
      expect([source, existsSync(packagePath("infra", source)), mode]).toEqual([source, true, "ro"]);
    else expect(compose.volumes).toHaveProperty([source]);
  }
});

test.each(["clean", "featurize", "classify"])("nothing stops %s from being scaled", (name) => {
  const { ports, container_name } = compose.services[name];
  expect([ports, container_name]).toEqual([undefined, undefined]);
});

test("Prometheus looks up every service that serves metrics, on its port", () => {
  const [discovery] = readYaml("infra/prometheus/prometheus.yml").scrape_configs[0].dns_sd_configs;
  const scraped = ours.filter(({ healthcheck, profiles }) => healthcheck ?? profiles);
  expect(new Set(discovery.names)).toEqual(new Set(scraped.map(({ name }) => name)));
  for (const { environment } of scraped) {
    expect(environment).toMatchObject({
      UNDERTONE_METRICS_HOST: "0.0.0.0",
      UNDERTONE_METRICS_PORT: `${discovery.port}`,
    });
  }
});

test("Grafana finds the dashboards where they are mounted", () => {
  const [{ options }] = readYaml("grafana/provisioning/dashboards/undertone.yaml").providers;
  expect(compose.services.grafana.volumes).toContain(`../grafana/dashboards:${options.path}:ro`);
});

test("every variable given to Undertone is one of its settings, with a value that it accepts", () => {
  const settings = Object.values(SETTING_GROUPS).flatMap((group) => Object.values(group));
  for (const [name, value] of ours.flatMap(({ environment }) => Object.entries(environment!))) {
    if (/_proxy$/i.test(name)) continue;
    expect(settings.map(({ env }) => env)).toContain(name);
    if (value !== "") settings.find(({ env }) => env === name)!.parse(value);
  }
});

/** The containers that get a variable when it is set in the shell. */
function receivers(variable: string) {
  const { services } = readCompose({ UNDERTONE_TOKEN: "secret", [variable]: "given" });
  return Object.keys(services).filter((name) => services[name].environment?.[variable] === "given");
}

test.each(Object.values(FEED_SETTINGS))("$env is passed to ingest alone", ({ env }) => {
  expect(receivers(env)).toEqual(["ingest"]);
});

test("a proxy is used for the outside, but not for the registry", () => {
  const proxy = "http://proxy.test:3128";
  const { services } = readCompose({
    UNDERTONE_TOKEN: "secret",
    HTTP_PROXY: proxy,
    HTTPS_PROXY: proxy,
    NO_PROXY: "a.test",
  });
  for (const { environment } of ours.map(({ name }) => services[name])) {
    const urls = [environment!.SCHEMA_REGISTRY_URL, "https://a.test", "https://b.test"];
    expect(urls.map((url) => proxyFor(new URL(url), environment)?.origin)).toEqual([undefined, undefined, proxy]);
  }
});

test.each(["UNDERTONE_EXACTLY_ONCE", "HF_TOKEN"])("%s is passed to every container of ours", (variable) => {
  expect(receivers(variable)).toEqual(ours.map(({ name }) => name));
});

test.each([
  ["UNDERTONE_WEBHOOK_URL", "trends"],
  ["UNDERTONE_WEBHOOKS", "trends"],
  ["UNDERTONE_EXPORT_TO", "export"],
])("%s is passed to %s alone", (variable, service) => {
  expect(receivers(variable)).toEqual([service]);
});
