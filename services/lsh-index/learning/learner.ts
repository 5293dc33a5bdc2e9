import { isDeepStrictEqual } from "node:util";
import type { Manifest, Standings, Trial } from "../../../schemas/records";
import { InputError, messageOf } from "../../../lib/errors";
import {
  choose,
  closeTrial,
  isPromising,
  NO_TRIALS,
  openTrial,
  succeed,
  tallyOf,
  type Trials,
} from "../../../lib/evaluation/promotion";
import { readStoredModel } from "../../../lib/models/load";
import type { Catalogue } from "../../../lib/pipeline/broadcast/catalogue";
import { downloadBytes, downloadModel } from "../../../lib/pipeline/broadcast/download";
import { activationOf, publishModel, standingsOf, type WriteModels } from "../../../lib/pipeline/broadcast/publish";
import { hasSameLabels } from "../../../lib/pipeline/broadcast/standings";
import { distinctReviews } from "../../../lib/pipeline/feedback/accuracy";
import type { FeedbackView, Labelled } from "../../../lib/pipeline/feedback/view";
import type { ServiceContext } from "../../../lib/pipeline/service";
import type { PromotionSettings } from "../../../lib/settings/feedback";
import { trainInWorker } from "../train-in-worker";
import { Answers } from "./answers";
import { isMuchNew, lessonsOf, reviewsToHoldOut, type Lessons } from "./lessons";

/** A few new labels are learned once none has come for this long. */
const PAUSE_MS = 5000;

export interface LearnerSettings extends PromotionSettings {
  keepModels: number;
}

/**
 * Scores the candidates on new reviews, promotes one if it may, and then makes a candidate of the feedback. All that it
 * has decided is on the `models` topic, so a builder that takes over goes on from there.
 */
export class Learner {
  private readonly answers: Answers;
  /** The feedback and the models as the last round found them, and when a round is due although neither has changed. */
  private last = { version: -1, position: -1, changedAt: 0, dueAt: 0 };
  /** Lessons that gave no new model, and are not tried again. */
  private fruitless?: string;
  private readonly unusable = new Set<string>();

  constructor(
    private readonly context: ServiceContext,
    private readonly settings: LearnerSettings,
    private readonly feedback: FeedbackView,
    private readonly catalogue: Catalogue,
    private readonly write: WriteModels,
    private readonly signal: AbortSignal,
  ) {
    this.answers = new Answers((id) => downloadModel(context.transport, catalogue, id), signal);
  }

  /** Does what is due, which is mostly nothing. */
  async work(): Promise<void> {
    const { catalogue, feedback, last } = this;
    await catalogue.catchUp(this.context.transport);
    const active = catalogue.active();
    await this.answers.keep([active, ...catalogue.candidates()].flatMap((manifest) => manifest?.model ?? []));
    const [{ version }, { position }, now] = [feedback, catalogue, Date.now()];
    if (active === undefined || (version === last.version && position === last.position && now < last.dueAt)) return;
    this.last = { version, position, changedAt: version === last.version ? last.changedAt : now, dueAt: Infinity };
    await this.round(active);
  }

  close(): Promise<void> {
    return this.answers.keep([]);
  }

  private async round(active: Manifest): Promise<void> {
    const base = active.base ?? active.model;
    const groups = this.feedback.groups();
    const before = this.currentStandings();
    // Decided before the new reviews are scored, so that no trial is chosen by looking at its own reviews.
    const heldOut = reviewsToHoldOut(this.unscoredReviews(active, before), groups.length);
    if (heldOut.length > 0 && (await this.learn(active, lessonsOf(base, groups, heldOut), before))) return;

    const standings = { ...before, trials: [] as Trial[] };
    for (const trial of before.trials) standings.trials.push(await this.scored(trial, active));
    if (standings.trials.length > 0 && !isDeepStrictEqual(standings, plain(this.catalogue.standings()))) {
      await this.write([standingsOf(this.catalogue, standings)]);
    }
    if (await this.promote(active, standings)) return;

    const lessons = lessonsOf(base, groups);
    const own = [active, ...this.learnedCandidates(standings)];
    const isLearned = [...own, ...this.formerlyActive()].some(({ run }) => run === lessons.run);
    if (isLearned || lessons.posts.length === 0) return;
    const learned = own.flatMap(({ base: adapted, seen }) => (adapted === null ? [] : seen));
    const pauseEnd = this.last.changedAt + PAUSE_MS;
    if (isMuchNew(lessons, learned) || Date.now() >= pauseEnd) await this.learn(active, lessons, standings);
    else this.last.dueAt = Math.min(this.last.dueAt, pauseEnd);
  }

  /** The standings on the topic, with a trial for each candidate that a person published, and none for a model that is gone. */
  private currentStandings(): Standings {
    const { catalogue, settings } = this;
    const candidates = catalogue.candidates();
    let state: Trials = plain(catalogue.standings()) ?? NO_TRIALS;
    for (const { model } of state.trials) {
      if (!candidates.some((candidate) => candidate.model === model)) state = closeTrial(state, model);
    }
    for (const { model, base } of candidates) {
      if (base === null && !state.trials.some((trial) => trial.model === model)) state = openTrial(state, model);
    }
    const promotedAt = catalogue.activations().findLast(({ automatic }) => automatic)?.at;
    return {
      ...state,
      activation: catalogue.activationOffset,
      automatic: settings.promote === "auto",
      notBefore: promotedAt === undefined ? 0 : promotedAt + settings.promotionGap,
    };
  }

  /** Only reviews made since the last activation count, so that the evidence behind a rolled-back promotion is spent. */
  private reviewsFor(...models: Manifest[]): Labelled[] {
    const since = this.catalogue.activations().at(-1)?.at ?? 0;
    const seen = models.flatMap((manifest) => manifest.seen);
    return distinctReviews(this.feedback, seen).filter(({ labelledAt }) => labelledAt >= since);
  }

  /** Those that the builder's own trial has yet to use. None while that trial is promising, as it has first call on them. */
  private unscoredReviews(active: Manifest, standings: Standings): Labelled[] {
    const own = this.learnedCandidates(standings);
    const trial = standings.trials.find(({ model, share }) => share > 0 && own.some((one) => one.model === model));
    if (trial === undefined) return this.reviewsFor(active, ...own);
    const onTrial = this.catalogue.manifestOf(trial.model) as Manifest;
    return isPromising(trial, onTrial.seen.length) ? [] : this.reviewsFor(active, onTrial).slice(trial.reviews);
  }

  private async scored(trial: Trial, active: Manifest): Promise<Trial> {
    if (this.unusable.has(trial.model)) return trial;
    const reviews = this.reviewsFor(active, this.catalogue.manifestOf(trial.model) as Manifest);
    const serving = await this.answers.of(active.model, reviews);
    try {
      const candidate = await this.answers.of(trial.model, reviews);
      const answered = reviews.map(({ label }, at) => ({
        truth: label,
        serving: serving[at],
        candidate: candidate[at],
      }));
      return { ...trial, ...tallyOf(answered) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.context.log.error({ model: trial.model, cause: error.message }, "cannot score a candidate");
      this.unusable.add(trial.model);
      return trial;
    }
  }

  private async promote(active: Manifest, { automatic, notBefore, trials, activation }: Standings): Promise<boolean> {
    const { catalogue } = this;
    const { transport, log } = this.context;
    const chosen = choose(
      trials.filter(({ model }) => hasSameLabels(catalogue.manifestOf(model)?.labels ?? [], active.labels)),
    );
    if (!automatic || chosen === undefined) return false;
    if (Date.now() < notBefore) {
      this.last.dueAt = notBefore;
      return false;
    }
    // Scoring takes time, in which a person may have activated another model.
    await catalogue.catchUp(transport);
    if (catalogue.activationOffset !== activation || catalogue.manifestOf(chosen.model) === undefined) return true;
    await this.write([activationOf(catalogue, chosen.model, true)]);
    const { model, reviews, wins, losses } = chosen;
    log.info({ model, replaces: active.model, reviews, wins, losses }, "promoted a candidate");
    return true;
  }

  /** False when the lessons give no new model. */
  private async learn(active: Manifest, { posts, seen, run }: Lessons, standings: Standings): Promise<boolean> {
    const { catalogue, signal } = this;
    const { transport, log } = this.context;
    if (run === this.fruitless) return false;
    log.info({ from: active.model, labels: posts.length }, "learning from feedback");
    const model = await downloadBytes(transport, catalogue, active.model);
    const bytes = await trainInWorker({ model, posts }, () => undefined, signal).catch((error: unknown) => {
      signal.throwIfAborted();
      log.error({ from: active.model, cause: messageOf(error) }, "cannot learn from feedback");
    });
    const id = bytes ? readStoredModel(bytes).id : active.model;
    if (!bytes || [...catalogue.history(), ...standings.trials.map((trial) => trial.model)].includes(id)) {
      this.fruitless = run;
      return false;
    }
    const predecessors = this.learnedCandidates(standings).map((one) => ({
      model: one.model,
      learned: one.seen.length,
    }));
    await publishModel(transport, bytes, {
      keepModels: this.settings.keepModels,
      origin: { corpus: "feedback", run, base: active.base ?? active.model },
      candidate: true,
      seen,
      standings: { ...standings, ...succeed(standings, predecessors, id) },
      catalogue,
      write: this.write,
    });
    log.info({ model: id, labels: posts.length }, "published a candidate");
    return true;
  }

  /** The builder's own candidates that are on trial, or waiting. */
  private learnedCandidates({ trials }: Trials): Manifest[] {
    return trials.flatMap(({ model }) => this.catalogue.manifestOf(model) ?? []).filter(({ base }) => base !== null);
  }

  private formerlyActive(): Manifest[] {
    return this.catalogue.history().flatMap((model) => this.catalogue.manifestOf(model) ?? []);
  }
}

/** Without the prototypes that decoding gave it, so that it compares equal to a literal. */
function plain(standings: Standings | undefined): Standings | undefined {
  return structuredClone(standings);
}
