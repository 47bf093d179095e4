import type { DeliveryRate } from "./delivery-rate.js";
import type { Window } from "./window.js";
import { WindowedMax } from "./windowed-max.js";

const FILTER_ROUNDS = 10;

const MIN_INTERVAL_ROUNDS = 4;
const MAX_INTERVAL_ROUNDS = 16;
const POLICED_LOSS_SHARE = 0.2;
const POLICED_RATE_TOLERANCE = 1 / 8;
const POLICED_ROUNDS = 48;

/**
 * BBR's estimate of the bottleneck's rate: the highest delivery rate of ten rounds (draft-cardwell-iccrg-bbr-
 * congestion-control-00 §4.1.1). Two lossy intervals at one rate are taken for a policer, and that rate is then held
 * for a while (Cardwell and others, "BBR: congestion-based congestion control").
 */
export class BbrBandwidth {
  policed = false;
  /** Whether the latest sample began a round trip. */
  roundStarted = false;
  private round = 0;
  private roundEndDelivered = 0;
  private readonly filter = new WindowedMax(FILTER_ROUNDS);

  private intervalStartSeconds = NaN;
  private intervalStartDelivered = 0;
  private intervalStartLost = 0;
  private intervalRounds = 0;
  private lossyRate = 0;

  constructor(
    private readonly window: Window,
    private readonly rate: DeliveryRate,
  ) {}

  get highestSegmentsPerSecond(): number {
    return this.filter.best;
  }

  get segmentsPerSecond(): number {
    return this.policed ? this.lossyRate : this.highestSegmentsPerSecond;
  }

  startRound(): void {
    this.roundEndDelivered = this.window.board.everDelivered;
  }

  /** Takes in the latest ACK. `cycling` tells that BBR is in ProbeBW. */
  update(sawLoss: boolean, cycling: boolean): void {
    const { rate } = this;
    this.roundStarted = false;
    if (!rate.sample()) return;
    if (rate.deliveredAtSend >= this.roundEndDelivered) {
      this.startRound();
      this.round++;
      this.roundStarted = true;
    }
    if (!this.policed) this.watchForPolicer(sawLoss);
    else if (cycling && this.roundStarted && ++this.intervalRounds >= POLICED_ROUNDS) this.forgetPolicer();
    if (!rate.sampleIsApplicationLimited || rate.segmentsPerSecond >= this.filter.best) {
      this.filter.add(rate.segmentsPerSecond, this.round);
    }
  }

  watchForPolicer(sawLoss: boolean): void {
    const { board } = this.window;
    if (Number.isNaN(this.intervalStartSeconds)) {
      if (!sawLoss) return;
      this.startInterval();
    }
    if (this.roundStarted) this.intervalRounds++;
    if (this.rate.sampleIsApplicationLimited || this.intervalRounds > MAX_INTERVAL_ROUNDS)
      return this.forgetPolicer();
    if (this.intervalRounds < MIN_INTERVAL_ROUNDS || !sawLoss) return;
    const delivered = board.everDelivered - this.intervalStartDelivered;
    if (delivered === 0 || board.everLost - this.intervalStartLost < POLICED_LOSS_SHARE * delivered) return;
    const intervalRate = delivered / (this.rate.deliveredSeconds - this.intervalStartSeconds);
    this.policed = Math.abs(intervalRate - this.lossyRate) <= POLICED_RATE_TOLERANCE * this.lossyRate;
    this.lossyRate = this.policed ? (intervalRate + this.lossyRate) / 2 : intervalRate;
    this.startInterval();
  }

  forgetPolicer(): void {
    this.policed = false;
    this.lossyRate = 0;
    this.intervalStartSeconds = NaN;
  }

  private startInterval(): void {
    this.intervalStartSeconds = this.rate.deliveredSeconds;
    this.intervalStartDelivered = this.window.board.everDelivered;
    this.intervalStartLost = this.window.board.everLost;
    this.intervalRounds = 0;
  }
}
