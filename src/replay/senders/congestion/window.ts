import type { RttEstimator } from "../tcp/rtt-estimator.js";
import type { Scoreboard } from "../tcp/scoreboard.js";
import type { Clock } from "../timer.js";

/** A connection's phases, from the calmest on. */
export const OPEN = 0;
export const REDUCING_FOR_ECN = 1;
export const FAST_RECOVERY = 2;
export const AFTER_TIMEOUT = 3;

export const NO_THRESHOLD = 2 ** 30 - 1;

/** The congestion window, in segments, and what a congestion control may read of its connection. */
export class Window {
  segments = 0;
  threshold = NO_THRESHOLD;
  phase = OPEN;
  /** Whether the last round filled the window, and the most that it had outstanding. */
  private filled = false;
  private mostOutstanding = 0;
  private roundEnd = 0;
  /** Segments acknowledged toward the next increase. */
  private credit = 0;
  inUseSeconds = NaN;
  private mostUsed = 0;

  constructor(
    readonly clock: Clock,
    readonly board: Scoreboard,
    readonly rtt: RttEstimator,
    readonly initialSegments: number,
    readonly segmentBytes: number,
  ) {
    this.segments = initialSegments;
    this.inUseSeconds = clock.nowSeconds;
  }

  get inSlowStart(): boolean {
    return this.segments < this.threshold;
  }

  /** A window that does not limit the sender must not grow (RFC 2861 §3). */
  get limitsSender(): boolean {
    return this.filled === true || (this.inSlowStart && this.segments < 2 * this.mostOutstanding);
  }

  /** RFC 5681 §3.1. Returns the acknowledged segments that are left over at the threshold. */
  slowStart(acknowledged: number): number {
    const growth = Math.min(acknowledged, this.threshold - this.segments);
    this.segments += growth;
    return acknowledged - growth;
  }

  /** Grows by one for each `segmentsPerIncrease` that are acknowledged. */
  increase(acknowledged: number, segmentsPerIncrease: number): void {
    if (this.credit >= segmentsPerIncrease) {
      this.credit = 0;
      this.segments++;
    }
    this.credit += acknowledged;
    for (; this.credit >= segmentsPerIncrease; this.credit -= segmentsPerIncrease) this.segments++;
  }

  lowerThreshold(threshold: number): void {
    this.threshold = threshold;
    this.credit = 0;
    this.inUseSeconds = this.clock.nowSeconds;
  }

  /** A turn of sending has used the whole window. */
  noteFilled(): void {
    this.filled = true;
    this.roundEnd = this.board.next;
    this.mostUsed = 0;
    this.inUseSeconds = this.clock.nowSeconds;
  }

  /** One has not. A window decays that the application has not filled for a timeout's length (RFC 2861 §3.2). */
  noteUnfilled(outOfData: boolean): void {
    const { board } = this;
    if (board.first >= this.roundEnd || (!this.filled && board.outstanding > this.mostOutstanding)) {
      this.filled = false;
      this.mostOutstanding = board.outstanding;
      this.roundEnd = board.next;
    }
    const { nowSeconds } = this.clock;
    if (!this.limitsSender) {
      this.mostUsed = Math.max(this.mostUsed, this.board.outstanding, this.initialSegments);
      if (nowSeconds - this.inUseSeconds < this.rtt.timeoutSeconds) return;
      if (outOfData && this.phase === OPEN && this.mostUsed < this.segments)
        this.shrinkTo((this.segments + this.mostUsed) >> 1);
    }
    this.mostUsed = 0;
    this.inUseSeconds = nowSeconds;
  }

  /** Halves the window for each timeout's length of silence (RFC 2861 §3.2). */
  restartAfterIdle(idleSeconds: number): void {
    const halvings = Math.floor(idleSeconds / this.rtt.timeoutSeconds);
    if (halvings < 1) return;
    this.shrinkTo(
      Math.max(this.segments >> Math.min(halvings, 30), Math.min(this.segments, this.initialSegments)),
    );
    this.mostUsed = 0;
    this.inUseSeconds = this.clock.nowSeconds;
  }

  /** The threshold to return to: it remembers three quarters of a window that worked. */
  get provenThreshold(): number {
    const reducing = this.phase === REDUCING_FOR_ECN || this.phase === FAST_RECOVERY;
    return reducing ? this.threshold : Math.max(this.threshold, (this.segments >> 1) + (this.segments >> 2));
  }

  private shrinkTo(segments: number): void {
    this.threshold = this.provenThreshold;
    this.segments = segments;
  }
}
