// What the Watches page and the report are told. Types only: lib/trends/analysis describes the answers' fields.
// Times are ISO 8601.

export interface Question {
  from?: string;
  to?: string;
  last?: string;
  watch?: string[];
  measure?: Measure;
  label?: string;
  window?: string;
  timeZone?: string;
}

export type Measure = "share" | "net" | "voice";
export type Basis = "model" | "reviews" | "labels";

export interface Dates {
  start: string;
  end: string;
}

export interface Estimate {
  estimate: number;
  low: number;
  high: number;
}

export interface Figures {
  posts: number;
  counts: Record<string, number>;
  shares: Record<string, Estimate>;
  value: Estimate | null;
}

export interface Standing extends Figures {
  watch: string;
  rank: number | null;
  reviews: number;
  change: Estimate | null;
  bestDay: (Dates & { estimate: number }) | null;
  worstDay: (Dates & { estimate: number }) | null;
}

export interface Comparison {
  timeZone: string;
  extent: Dates | null;
  period: Dates | null;
  before: Dates | null;
  after: Dates | null;
  basis: Basis;
  reviews: number;
  labels: string[];
  measure: Measure;
  label: string;
  watches: Standing[];
}

export type Point = Dates & Figures;

export interface Timeline {
  window: string;
  stretches: Dates[];
  series: { watch: string; points: Point[] }[];
}

export interface Example {
  text: string;
  label: string;
  copies: number;
}

export interface Topic {
  term: string;
  texts: number;
  share: number;
  otherShare: number | null;
  examples: Example[];
}

export interface Topics {
  label: string | null;
  posts: number;
  sampled: number;
  texts: number;
  topics: Topic[];
  grown: Topic[];
  before: Dates | null;
  after: Dates | null;
}

export interface Answers {
  compare(question: Question): Promise<Comparison>;
  timeline(question: Question): Promise<Timeline>;
  topics(watch: string, question: Question): Promise<Topics>;
}

export interface ReportAnswers extends Answers {
  csv(question: Question): string;
}

export interface DescribedWatch {
  name: string;
  description: string;
  /** The share of counting back that is done. */
  countingBack?: number | null;
  earlierWordsUntil?: string | null;
  lang?: string | null;
}

export interface Watch extends DescribedWatch {
  asQuery: string;
  lang: string | null;
  source: string | null;
  webhook: string | null;
}

export interface Preview {
  description: string | null;
  fault: { reason: string; position: number | null; length: number | null } | null;
  read: number;
  matched: number;
  posts: { text: string; label: string }[];
}

export interface PipelineStatus {
  isConnected: boolean;
  notices: string[];
  promotions: { model: string; at: string }[];
  webhooks: string[];
}

/** schemas/alert.avsc describes the fields. */
export interface Alert {
  id: string;
  kind: "shift" | "surge" | "rising";
  watch: string;
  since: string;
  until: string;
  summary: string;
  label: string | null;
  usual: number;
  now: number;
  terms: string[];
  examples: Example[];
}

/** The data in a report's page. */
export interface Report {
  title: string;
  notes: string[];
  watches: DescribedWatch[];
  /** The lengths that can be chosen, and the one that was counted. */
  windows: string[];
  window: string;
  isWindowChosen: boolean;
  alerts: Alert[];
  /** Only the answers read it. */
  dataset: unknown;
}
