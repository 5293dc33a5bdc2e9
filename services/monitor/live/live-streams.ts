import type { FastifyReply } from "fastify";
import { messageOf } from "../../../lib/errors";
import type { Model } from "../../../lib/models/model";
import { reviewAccuracy } from "../../../lib/pipeline/feedback/accuracy";
import type { FeedbackView, Labelled } from "../../../lib/pipeline/feedback/view";
import type { LoggedActivation } from "../../../schemas/records";
import type { Logger } from "../../../lib/process/log";
import { FilterQuery, postFilter, type PostFilter } from "../api/post-filter";
import type { Snapshot, StageSummary } from "../../../web/browser/messages";
import { EventStreams, formatEvent, type EventStream } from "../../../web/server/event-streams";
import type { App } from "../../../web/server/site";
import type { LiveSummary } from "./live-summary";

/** What the monitor asks of the pipeline, beside its predictions. */
export interface Pipeline {
  model(): Model | undefined;
  stages(): Promise<StageSummary[]>;
  reviews(): Labelled[];
  activations(): LoggedActivation[];
  /** Ends the service, as a classifier ends, when its transformer has died and only a restart will help. */
  fail(error: Error): void;
}

interface Viewer {
  accepts: PostFilter;
  /** How far its feed has read `RecentPosts`. */
  position: number;
}

const TICK_MS = 1000;
const FIRST_POSTS = 40;
/** More than anyone can read in a tick. */
const POSTS_PER_TICK = 4;
const BACKLOG_BYTES = 64 * 1024;
const STAGES_STALE_MS = 10_000;

/**
 * Keeps Live pages up to date: each tick, a whole snapshot and a few posts. A browser's work therefore does not grow
 * with the rate, and one that misses a tick has nothing to catch up on. With no page open, nothing runs.
 */
export class LiveStreams {
  private readonly viewers = new EventStreams<Viewer>(BACKLOG_BYTES);
  private timer?: NodeJS.Timeout;
  private stages: StageSummary[] | null = [];
  private askedForStagesAt?: number;

  constructor(
    private readonly summary: LiveSummary,
    private readonly pipeline: Pipeline,
    private readonly log: Logger,
    private readonly feedback?: FeedbackView,
  ) {}

  addRoute(app: App): void {
    const schema = { querystring: FilterQuery };
    app.get("/api/live", { schema }, (request, reply) => this.open(reply, postFilter(request.query)));
  }

  private open(reply: FastifyReply, accepts: PostFilter): void {
    const viewer = { accepts, position: 0 };
    this.update(this.viewers.open(reply, viewer), viewer, this.snapshotEvent(), FIRST_POSTS);
    if (this.timer) return;
    this.timer = setInterval(() => this.tick(), TICK_MS).unref();
    void this.refreshStages();
  }

  private tick(): void {
    if (this.viewers.size === 0) {
      clearInterval(this.timer);
      [this.timer, this.stages] = [undefined, []];
      return;
    }
    const snapshot = this.snapshotEvent();
    for (const [stream, viewer] of this.viewers) {
      if (stream.room > 0) this.update(stream, viewer, snapshot, POSTS_PER_TICK);
    }
    void this.refreshStages();
  }

  private update(stream: EventStream, viewer: Viewer, snapshot: string, postCount: number): void {
    const { recent } = this.summary;
    stream.write(snapshot + formatEvent(recent.newest(viewer.position, viewer.accepts, postCount), "posts"));
    viewer.position = recent.position;
  }

  private snapshotEvent(): string {
    const model = this.pipeline.model();
    const unanswered = this.askedForStagesAt !== undefined && Date.now() - this.askedForStagesAt > STAGES_STALE_MS;
    const snapshot: Snapshot = {
      ...this.summary.snapshot(model?.id),
      reviewed: this.feedback ? reviewAccuracy(this.feedback).recent : { reviews: 0, right: 0 },
      model: model
        ? { id: model.id, kind: model.kind, labels: model.labels, trainedOn: model.trainedOn, size: model.size }
        : null,
      stages: unanswered ? null : this.stages,
    };
    return formatEvent(snapshot, "snapshot");
  }

  /** Asks once at a time, and no tick waits for the answer: the broker may be slow or away. */
  private async refreshStages(): Promise<void> {
    if (this.askedForStagesAt !== undefined) return;
    this.askedForStagesAt = Date.now();
    try {
      this.stages = await this.pipeline.stages();
    } catch (error) {
      if (this.stages !== null) this.log.warn({ error: messageOf(error) }, "the state of the stages cannot be read");
      this.stages = null;
    }
    this.askedForStagesAt = undefined;
  }
}
