import type { Labelled } from "../../lib/pipeline/codecs/predictions";
import { tokenizeAndHash } from "../../lib/text/tokenize";
import { TOLERANCE_MS } from "../../lib/trends/event-clock";
import type { Observation } from "../../lib/trends/observation";
import { dateFault, type DateFault } from "../../lib/trends/post-time";
import type { HashedTokens } from "../../lib/trends/terms";
import type { Held } from "../../lib/trends/time-order";

const NO_WATCHES: readonly string[] = [];

/** A prediction with its times: the one object that goes through the merge, the matcher and the detector. */
export class TimedPost implements Held, Observation {
  readonly id: string;
  readonly text: string;
  readonly author: string | null;
  readonly lang: string | null;
  readonly source: string;
  readonly model: string;
  readonly fault: DateFault | undefined;
  /** Of its windows. */
  readonly countsAt: number;
  /** For alerts. A sender whose clock is fast must not move the detector's on. */
  readonly time: number;
  /** Whether it was classified soon after it was written, however far behind this service is. */
  readonly isLive: boolean;
  watches = NO_WATCHES;
  private tokens: HashedTokens | undefined = undefined;

  constructor(
    prediction: Labelled,
    readonly label: string,
    readonly offset: number,
    readonly readAt: number,
  ) {
    const { createdAt, classifiedAt } = prediction;
    const arrival = dateFault(classifiedAt, readAt) === undefined ? classifiedAt : readAt;
    this.id = prediction.id;
    this.text = prediction.text;
    this.author = prediction.author;
    this.lang = prediction.lang;
    this.source = prediction.source;
    this.model = prediction.model;
    this.fault = dateFault(createdAt, arrival);
    this.countsAt = this.fault === undefined ? (createdAt as number) : arrival;
    this.time = Math.min(this.countsAt, arrival);
    this.isLive = arrival - this.time < TOLERANCE_MS;
  }

  /** Made on demand: most live posts match no watch, and are not in the sample that is judged. */
  get features(): HashedTokens {
    return (this.tokens ??= tokenizeAndHash(this.text));
  }
}
