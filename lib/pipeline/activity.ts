import type { StageReport } from "../../schemas/records";
import { messageOf } from "../errors";
import { withDeadline } from "../process/waiting";
import { AvroCodec } from "./codecs/avro";
import { createFailure } from "../process/failure";
import { followTopic, readTopic } from "../stream/reading";
import type { ServiceContext } from "./service";
import { pipelineHops } from "./source-topic";
import { STAGES, type StageName } from "./topology";
import type { Subscription, Transport } from "../stream/transport";

const REPORT_INTERVAL_MS = 1000;
/** A member with nothing new to say still reports this often. */
const IDLE_INTERVAL_MS = 10_000;
const FORGOTTEN_AFTER_MS = 25_000;
const FIRST_REPORT_MS = 5000;
const RATE_WINDOW_MS = 3000;
const RECENT_REPORTS = 500;

export interface StageStatus {
  stage: StageName;
  postsPerSecond: number;
  /** Posts handled by the members that have reported since the watch began. */
  total: number;
  /** Records waiting. On inner topics a record is a batch. */
  lag: number;
  members: number;
  buildProgress: number | null;
}

type ReportDetails = Partial<Pick<StageReport, "model" | "buildProgress" | "refused">>;

/** Tells the `activity` topic what this member has done, which is how `monitor` and `status` know without Prometheus. */
export async function reportActivity(
  { transport, metrics, log }: ServiceContext,
  stage: StageName,
  details: () => ReportDetails = () => ({}),
): Promise<Subscription> {
  const avro = await AvroCodec.open(transport.registry, "activity");
  const member = `${stage}@${metrics.instance}`;
  let last = { news: "", at: 0 };
  let sending: Promise<void> | undefined;
  let failedAt: number | undefined;

  async function report(running: boolean): Promise<void> {
    const none = { model: null, buildProgress: null, refused: null };
    const state = { running, ...none, ...details(), ...(await metrics.totals(stage)) };
    const now = { news: JSON.stringify(state), at: Date.now() };
    if (now.news === last.news && now.at - last.at < IDLE_INTERVAL_MS) return;
    last = now;
    const value = avro.encode({
      stage,
      member,
      at: now.at,
      peakMemory: process.resourceUsage().maxRSS * 1024,
      ...state,
    });
    try {
      await transport.send("activity", [{ partition: 0, key: member, value }]);
      failedAt = undefined;
    } catch (error) {
      // Nothing depends on a report, so one that fails is only missed.
      const cause = messageOf(error);
      if (failedAt === undefined) log.warn({ cause }, "`status` and the monitor will not show this member's work");
      failedAt = now.at;
    }
  }

  function reportInTurn(): Promise<void> {
    return (sending ??= report(true).finally(() => (sending = undefined)));
  }

  // A stage must not wait long for a topic that it can work without.
  await withDeadline(reportInTurn(), FIRST_REPORT_MS, "no answer").catch(() => undefined);
  const timer = setInterval(() => {
    if (failedAt === undefined || Date.now() - failedAt > IDLE_INTERVAL_MS) void reportInTurn();
  }, REPORT_INTERVAL_MS);
  return {
    failed: createFailure().failed,
    async stop() {
      clearInterval(timer);
      await withDeadline(report(false), REPORT_INTERVAL_MS, "no answer").catch(() => undefined);
    },
  };
}

/** The latest report of each member that is running now. */
export async function readMembers(transport: Transport): Promise<StageReport[]> {
  const avro = await AvroCodec.open(transport.registry, "activity");
  const [{ start, end }] = await transport.offsets("activity");
  const latest = new Map<string, StageReport>();
  const recent = [{ start: Math.max(start, end - RECENT_REPORTS), end }];
  for await (const { records } of readTopic(transport, "activity", recent)) {
    for (const { value } of await avro.decodeReadable(records)) latest.set(value.member, value);
  }
  return [...latest.values()].filter((report) => report.running && Date.now() - report.at < FORGOTTEN_AFTER_MS);
}

/** Hands over every member's reports from now on. */
export async function followReports(
  transport: Transport,
  onReport: (report: StageReport) => void,
): Promise<Subscription> {
  const avro = await AvroCodec.open(transport.registry, "activity");
  return followTopic(transport, "activity", { from: "end" }, async ({ records }) => {
    for (const { value } of await avro.decodeReadable(records)) onReport(value);
  });
}

interface Sighting {
  report: StageReport;
  /** By our own clock, as members' clocks may differ. */
  seenAt: number;
  postsPerSecond: number;
}

/** Keeps each stage's rate, lag and members at hand. */
export async function watchStages(
  transport: Transport,
): Promise<Subscription & { snapshot(): Promise<StageStatus[]> }> {
  const sightings = new Map<string, Sighting>();
  const totals = new Map<string, number>();

  function note(report: StageReport): void {
    const before = sightings.get(report.member)?.report;
    const added = report.posts - (before?.posts ?? 0);
    // A member that was idle reports its first posts within one interval of handling them.
    const elapsed = before === undefined ? Infinity : Math.min(report.at - before.at, 2 * REPORT_INTERVAL_MS);
    totals.set(report.stage, (totals.get(report.stage) ?? 0) + added);
    sightings.set(report.member, {
      report,
      seenAt: Date.now(),
      postsPerSecond: (1000 * added) / Math.max(elapsed, 250),
    });
  }

  async function statusOf(stage: StageName): Promise<StageStatus> {
    const seenWithin = (milliseconds: number): Sighting[] =>
      [...sightings.values()].filter(
        ({ report, seenAt }) => report.stage === stage && Date.now() - seenAt < milliseconds,
      );
    const running = seenWithin(FORGOTTEN_AFTER_MS).filter(({ report }) => report.running);
    const hops = pipelineHops(transport).filter((hop) => hop.stage === stage);
    const groups = await Promise.all(hops.map((hop) => transport.describeGroup(hop)));
    return {
      stage,
      postsPerSecond: seenWithin(RATE_WINDOW_MS).reduce((sum, sighting) => sum + sighting.postsPerSecond, 0),
      total: totals.get(stage) ?? 0,
      lag: groups.reduce((sum, group) => sum + group.lag, 0),
      members: groups.length > 0 ? groups[0].members : running.length,
      buildProgress: running.map(({ report }) => report.buildProgress).find((progress) => progress !== null) ?? null,
    };
  }

  for (const report of await readMembers(transport)) note(report);
  const following = await followReports(transport, (report) => {
    note(report);
    for (const [member, { seenAt }] of sightings)
      if (Date.now() - seenAt > 20 * FORGOTTEN_AFTER_MS) sightings.delete(member);
  });
  return { ...following, snapshot: () => Promise.all(STAGES.map(statusOf)) };
}
