const MIN_RTO_SECONDS = 0.2;
const MAX_RTO_SECONDS = 120;
export const INITIAL_RTO_SECONDS = 1;

/**
 * The smoothed RTT and the timeout of RFC 6298, with Linux's changes: the 200 ms floor is on the variance term, that
 * term falls only once a round, and a falling RTT adds little to it.
 */
export class RttEstimator {
  smoothedSeconds = NaN;
  minSeconds = Infinity;
  timeoutSeconds = NaN;
  private deviationSeconds = NaN;
  private marginSeconds = NaN;
  private roundMarginSeconds = NaN;
  private roundEnd = 0;

  /** Starts from the handshake's RTT. */
  constructor(seconds: number) {
    this.smoothedSeconds = this.minSeconds = seconds;
    this.deviationSeconds = seconds / 2;
    this.marginSeconds = this.roundMarginSeconds = Math.max(MIN_RTO_SECONDS, 2 * seconds);
    this.timeoutSeconds = seconds + this.marginSeconds;
  }

  add(seconds: number, firstUnacked: number, nextSegment: number): void {
    const error = seconds - this.smoothedSeconds;
    const excess = Math.abs(error) - this.deviationSeconds;
    this.smoothedSeconds += error / 8;
    // The processor cannot foresee either sign, so they make a number and not a branch.
    const isFalling = +(error < 0) & +(excess > 0);
    this.deviationSeconds += excess * (1 / 4 + isFalling * (1 / 32 - 1 / 4));
    if (4 * this.deviationSeconds > this.roundMarginSeconds) {
      this.roundMarginSeconds = 4 * this.deviationSeconds;
      this.marginSeconds = Math.max(this.marginSeconds, this.roundMarginSeconds);
    }
    if (firstUnacked > this.roundEnd) {
      this.marginSeconds -= (this.marginSeconds - this.roundMarginSeconds) / 4;
      this.roundMarginSeconds = MIN_RTO_SECONDS;
      this.roundEnd = nextSegment;
    }
    this.timeoutSeconds = this.smoothedSeconds + this.marginSeconds;
  }

  /** RFC 6298 §5.5. The next sample ends the backoff. */
  backOff(): void {
    this.timeoutSeconds = Math.min(MAX_RTO_SECONDS, this.timeoutSeconds * 2);
  }
}
