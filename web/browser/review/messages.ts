// What the server says to the Review page. Types only: both sides compile this file.

/** A post to review. It says nothing of the model's guess. */
export interface ReviewPost {
  /** As the topic has it. */
  text: string;
  /** With `&amp;` read as &. */
  shown: string;
  createdAt: number;
  source: string;
}

/** lib/pipeline/broadcast/standings.ts describes the fields. */
export interface Candidate {
  model: string;
  trainedOn: number;
  reviews: number;
  accuracy: number | null;
  activeAccuracy: number | null;
  evidence: number;
  proved: boolean;
  lacks: string;
}

export interface ReviewState {
  /** Those that a person may give. */
  labels: string[];
  model: string | null;
  reviews: number;
  corrections: number;
  /** On the latest reviews, with its 95% interval. */
  accuracy: { reviews: number; estimate: number; low: number; high: number } | null;
  candidates: Candidate[];
}
