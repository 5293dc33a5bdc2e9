// Bins are even in log-odds, so that scores crowded near 0 or 1, as Bayes gives them, are still told apart.
const LARGEST_LOG_ODDS = 37;
const BINS_PER_UNIT = 1024;

/** The scores that one class got, kept in bins: enough for its AUC, in bounded memory however many posts come. */
export class ScoreHistogram {
  private readonly bins = new Map<number, { members: number; others: number }>();

  add(score: number, isMember: boolean): void {
    const logOdds = score >= 1 ? Infinity : Math.log(Math.max(score, 0) / (1 - score));
    const key = Math.round(Math.max(-LARGEST_LOG_ODDS, Math.min(LARGEST_LOG_ODDS, logOdds)) * BINS_PER_UNIT) | 0;
    let bin = this.bins.get(key);
    if (bin === undefined) this.bins.set(key, (bin = { members: 0, others: 0 }));
    if (isMember) bin.members++;
    else bin.others++;
  }

  /** The chance that a member of the class scores above another post, with a tie counting half. */
  auc(): number | null {
    let members = 0;
    let others = 0;
    let wins = 0;
    for (const [, bin] of [...this.bins].sort(([left], [right]) => left - right)) {
      wins += bin.members * (others + bin.others / 2);
      members += bin.members;
      others += bin.others;
    }
    return members > 0 && others > 0 ? wins / (members * others) : null;
  }
}
