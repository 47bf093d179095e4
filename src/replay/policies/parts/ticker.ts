/** A periodic timer that is read when a packet comes or goes, so that a policy needs no events of its own. */
export class Ticker {
  private nextSeconds = -Infinity;

  /** A controller comes to rest within `maxTicks` of an idle link, so the ticks past that are skipped. */
  constructor(
    private readonly periodSeconds: number,
    private readonly maxTicks: number,
  ) {}

  /** How many periods have ended since the last call. The first call starts the first period. */
  ticksUntil(nowSeconds: number): number {
    if (nowSeconds < this.nextSeconds) return 0;
    if (this.nextSeconds === -Infinity) {
      this.nextSeconds = nowSeconds + this.periodSeconds;
      return 0;
    }
    const ticks = 1 + Math.floor((nowSeconds - this.nextSeconds) / this.periodSeconds);
    this.nextSeconds += ticks * this.periodSeconds;
    return Math.min(ticks, this.maxTicks);
  }
}
