import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { configuredLogger, requireCluster, withCluster } from "../../lib/pipeline/connect";
import { sendFeedback } from "../../lib/pipeline/feedback/send";
import { FeedbackView } from "../../lib/pipeline/feedback/view";
import { tearDown } from "../../lib/pipeline/setup/setup";
import type { ServiceContext } from "../../lib/pipeline/service";
import { addWatch } from "../../lib/pipeline/trends/watches";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { runAsContainer, type Container } from "../support/deployment/as-container";
import { readCompose } from "../support/deployment/compose-file";
import { committedDashboards, type DashboardJson } from "../support/deployment/dashboards";
import { buildWithoutDocker, checkoutAsImage, type Image } from "../support/deployment/image";
import { startPrometheus, type Prometheus } from "../support/deployment/prometheus";
import { eventually } from "../support/eventually";
import { testCluster, uniquePrefix } from "../support/kafka";
import { describeWith, findTool } from "../support/needs";
import { predictionOf, sendPredictions, shiftingPredictions } from "../support/trends";

const [BLANK_POSTS, BAD_RECORDS] = [3, 2];
const TOKEN = "a-test-token";
const dashboards = committedDashboards();

jest.setTimeout(150_000);

/** Fills variables in as Grafana does, with "All" chosen in every menu. */
function interpolate(query: string, { templating }: DashboardJson) {
  const values = new Map(templating.list.map(({ name, allValue }) => [name, allValue]));
  values.set("job", "undertone").set("__rate_interval", "30s");
  return query.replace(/\$(\w+)/g, (_all, name: string) => values.get(name)!);
}

// One story: each test starts from what the one before left.
describeWith({ Kafka: testCluster(), prometheus: findTool("prometheus") }, "the compose stack, as processes", () => {
  const scratch = scratchFolder();
  const prefix = uniquePrefix();
  const { services } = readCompose({ UNDERTONE_TOKEN: TOKEN, UNDERTONE_PREFIX: prefix, UNDERTONE_OFFLINE: "1" });
  const started: (Container & { name: string })[] = [];
  const named = (name: string) => started.filter((container) => container.name === name);
  const startedAt = Date.now();
  let image: Image;
  let prometheus: Prometheus;
  let replayed: number;

  async function start(name: string, args?: string[], input?: string) {
    const home = join(scratch, "homes", name);
    mkdirSync(home, { recursive: true });
    const container = { name, ...(await runAsContainer(image, services[name], { home, args, input })) };
    started.push(container);
    prometheus.scrape(started.map(({ env }) => env.UNDERTONE_METRICS_PORT!));
    return container;
  }

  async function finish(name: string, args?: string[], input?: string) {
    const result = await (await start(name, args, input)).exited;
    expect(result).toEqual({ status: 0, output: expect.any(String) });
    return result.output;
  }

  /** What a panel's first query gives now, summed over the series that have these labels. */
  async function shown(title: string, labels: Record<string, string> = {}) {
    const dashboard = dashboards.find(({ panels }) => panels.some((panel) => panel.title === title))!;
    const [{ expr }] = dashboard.panels.find((panel) => panel.title === title)!.targets;
    const series = await prometheus.query(interpolate(expr, dashboard));
    const chosen = series.filter((one) => Object.entries(labels).every(([name, value]) => one.labels[name] === value));
    return chosen.length === 0 ? undefined : chosen.reduce((total, { values }) => total + values[0], 0);
  }

  const shows = (title: string, value: number, labels?: Record<string, string>) =>
    eventually(async () => expect([title, await shown(title, labels)]).toEqual([title, value]), 90_000);

  beforeAll(async () => {
    image = process.env.UNDERTONE_TEST_IMAGE ? buildWithoutDocker(join(scratch, "image")) : checkoutAsImage();
    prometheus = await startPrometheus(join(scratch, "prometheus"));
  }, 900_000);

  afterAll(async () => {
    await Promise.all([prometheus?.stop(), ...started.map((container) => container.stop())]);
    await tearDown(requireCluster({ prefix }), configuredLogger());
  });

  test("the one-off tasks succeed, and a replay is refused until services run", async () => {
    await finish("setup");
    await finish("starter-model");
    expect(await (await start("replay")).exited).toEqual({ status: 1, output: expect.stringContaining("run all") });
  });

  test("every service passes its health check, with classify scaled to three", async () => {
    const names = Object.keys(services).filter((name) => services[name].command?.[0] === "run");
    const containers = [];
    for (const name of [...names, "classify", "classify"]) containers.push(await start(name));
    for (const container of containers) await eventually(container.checkHealth, 90_000);
    await shows("Classifiers with a model", 3);
    await eventually(async () => {
      const [{ values }] = await prometheus.query('min(undertone_group_members{stage="classify"})');
      expect(values).toEqual([3]);
    });
  });

  test("the monitor answers with the token only", async () => {
    const ask = (token: string) =>
      fetch(`http://127.0.0.1:${named("monitor")[0].env.UNDERTONE_PORT}/api/classify`, {
        method: "POST",
        headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
        body: JSON.stringify({ text: "what a lovely day" }),
      });
    await eventually(async () => expect((await ask(TOKEN)).status).toBe(200));
    expect((await ask("another")).status).toBe(401);
  });

  test("the totals equal the posts sent", async () => {
    const output = await finish("replay", ["--rate", "25"]);
    const [trained, tested] = [...output.matchAll(/Sent (\d+) posts/g)].map(([, count]) => Number(count));
    const sample = await runCli(["convert", packagePath("assets", "sample.csv")]);
    expect(trained + tested).toBe(jsonLines(sample.stdout).length);
    replayed = tested;

    const blank = Array.from({ length: BLANK_POSTS }, (_, id) => `{"id":"blank-${id}","text":"\u200b"}\n`);
    await finish("ingest", [], blank.join(""));
    const bad = Array.from({ length: BAD_RECORDS }, () => ({ partition: 0, key: "bad", value: Buffer.from([0, 1]) }));
    await withCluster(requireCluster({ prefix }), "test", ({ transport }) => transport.send("posts", bad));

    await shows("Posts in", replayed + BLANK_POSTS + BAD_RECORDS);
    for (const title of [
      "Predictions out",
      "Posts classified",
      "Totals by source",
      "Posts with a known label",
      "Posts counted",
    ]) {
      await shows(title, replayed);
    }
    for (const title of ["Dropped", "Drops by reason"]) await shows(title, BLANK_POSTS);
    for (const title of ["Dead letters", "Dead letters by reason"]) await shows(title, BAD_RECORDS);
  });

  test("the model built from the replay reaches every classifier", async () => {
    await shows("Builds", 1, { outcome: "published" });
    await shows("Model on each classifier", 3, { kind: "lsh" });
    await shows("Models in use", 1);
  });

  // A rate needs a series to rise after it was first scraped, which the replay alone does not ensure.
  test("later posts add to the totals", async () => {
    for (const count of [1, 2]) {
      await finish("ingest", [], '{"id":"again","text":"lovely music"}\n');
      await shows("Predictions out", replayed + count);
    }
  });

  test("an alert is counted and marked, and a chart of 13 watches draws ten", async () => {
    const onCluster = (work: (context: ServiceContext) => Promise<unknown>) =>
      withCluster(requireCluster({ prefix }), "test", work);
    await onCluster(async ({ transport }) => {
      for (let number = 0; number < 12; number++)
        await addWatch(transport, { name: `hail-${number}`, words: ["hail"] });
    });
    await shows("Watches", 13);
    const hail = ["negative", "positive"].map((label) => predictionOf({ text: "hail", label }));
    for (const count of [1, 2]) {
      await onCluster(({ transport }) => sendPredictions(transport, hail));
      await shows("Posts counted", replayed + 2 + 2 * count);
    }
    const trends = dashboards.find(({ title }) => title === "Trends")!;
    const [{ expr }] = trends.panels.find(({ title }) => title === "Posts by watch")!.targets;
    await eventually(async () => expect(await prometheus.query(interpolate(expr, trends), startedAt)).toHaveLength(10));

    await onCluster(({ transport }) => sendPredictions(transport, shiftingPredictions()));
    await shows("Alerts by kind", 1, { kind: "shift" });
    for (const dashboard of [trends, dashboards.find(({ title }) => title === "Sentiment")!]) {
      const query = interpolate(dashboard.annotations.list![0].expr, dashboard);
      await eventually(async () => {
        const marks = await prometheus.query(query, startedAt);
        expect(marks.map(({ labels }) => labels)).toEqual([{ watch: "all", kind: "shift" }]);
      });
    }
  });

  test("reviews give an accuracy", async () => {
    const reviews = ["negative", "positive"].map((label) => ({
      text: `hail is ${label}`,
      label,
      predicted: "positive",
      random: true,
    }));
    await withCluster(requireCluster({ prefix }), "test", async ({ transport }) =>
      sendFeedback(await FeedbackView.read(transport), reviews),
    );
    await shows("Accuracy on reviews", 0.5, { window: "recent" });
    // The charts below are read at whole seconds, and the last of those may lie before this first sample.
    await eventually(async () => {
      expect(await prometheus.query("undertone_review_accuracy", startedAt)).not.toHaveLength(0);
    });
  });

  describe.each(dashboards)("$title", (dashboard) => {
    test.each(dashboard.panels)("$title has finite series, with the labels of its legend", async ({ targets }) => {
      for (const { expr, instant, legendFormat } of targets) {
        const series = await prometheus.query(interpolate(expr, dashboard), instant ? undefined : startedAt);
        expect(series).not.toHaveLength(0);
        const wanted = [...legendFormat.matchAll(/\{\{(\w+)\}\}/g)].map(([, label]) => label);
        for (const { labels, values } of series) {
          expect(values.filter((value) => !Number.isFinite(value))).toEqual([]);
          expect(Object.keys(labels)).toEqual(expect.arrayContaining(wanted));
        }
      }
    });

    test.each(dashboard.templating.list)("the $name menu has choices", async ({ query }) => {
      const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(interpolate(query, dashboard))!;
      expect(await prometheus.ask(`label/${label}/values`, { "match[]": selector })).not.toHaveLength(0);
    });
  });

  test("every metric that a panel or an alert names exists", async () => {
    const { groups } = await prometheus.ask<{ groups: { rules: { query: string; health: string }[] }[] }>("rules");
    const rules = groups.flatMap((group) => group.rules);
    expect(new Set(rules.map(({ health }) => health))).toEqual(new Set(["ok"]));
    const panels = dashboards.flatMap((dashboard) => dashboard.panels);
    const queries = [
      ...rules.map(({ query }) => query),
      ...panels.flatMap(({ targets }) => targets.map(({ expr }) => expr)),
    ];
    const existing = await prometheus.ask<string[]>("label/__name__/values");
    const names = queries.flatMap((query) => query.match(/[\w:]*(undertone|process)_[\w:]+/g) ?? []);
    expect(names.filter((name) => !existing.includes(name))).toEqual([]);
  });

  test("lag stays visible when every classifier has gone", async () => {
    for (const container of named("classify")) expect(await container.stop()).toMatchObject({ status: 0 });
    await finish("ingest", [], '{"id":"late","text":"still here"}\n');
    await shows("Lag", 1, { stage: "classify" });
  });

  test("the services wrote nothing to their home folders, which are read-only in a container", () => {
    const readOnly = [...new Set(started.map(({ name }) => name))].filter((name) => !services[name].volumes);
    expect(readOnly.flatMap((name) => readdirSync(join(scratch, "homes", name)))).toEqual([]);
  });
});
