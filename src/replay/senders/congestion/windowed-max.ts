/**
 * The highest sample of the last `span` rounds, kept in three numbers (Kathleen Nichols's method): the best, the best
 * since a quarter of the span after it, and the best since half of the span after that.
 */
export class WindowedMax {
  best = 0;
  private second = 0;
  private third = 0;
  private bestRound = 0;
  private secondRound = 0;
  private thirdRound = 0;

  constructor(private readonly span: number) {}

  add(value: number, round: number): void {
    const age = round - this.bestRound;
    if (value >= this.best || round - this.thirdRound > this.span) return this.replaceFrom(0, value, round);
    if (value >= this.second) this.replaceFrom(1, value, round);
    else if (value >= this.third) this.replaceFrom(2, value, round);

    if (age > this.span) {
      while (round - this.bestRound > this.span) this.promote(value, round);
    } else if (this.secondRound === this.bestRound && age > this.span / 4) this.replaceFrom(1, value, round);
    else if (this.thirdRound === this.secondRound && age > this.span / 2) this.replaceFrom(2, value, round);
  }

  private replaceFrom(rank: number, value: number, round: number): void {
    if (rank === 0) {
      this.best = value;
      this.bestRound = round;
    }
    if (rank <= 1) {
      this.second = value;
      this.secondRound = round;
    }
    this.third = value;
    this.thirdRound = round;
  }

  private promote(value: number, round: number): void {
    this.best = this.second;
    this.bestRound = this.secondRound;
    this.second = this.third;
    this.secondRound = this.thirdRound;
    this.replaceFrom(2, value, round);
  }
}
