import { AdaptiveBuffer, INTERVAL_SECONDS } from "./parts/adaptive-buffer.js";

/** Gains follow the size, so that one setting serves any link; this floor lets a small buffer still move. */
const SMALLEST_GAIN_PACKETS = 20;
const LOSS_GAIN = 3;
/** More buffer raises utilization only where packets are dropped. */
const MAX_GROWTH_SINCE_DROP = 2;

/**
 * Zhang and Loguinov's Adaptive Buffer Sizing: the integral controllers (6) and (7), joined by (9).
 * A bound from the last drop replaces the damping of (8), which does not hold its target.
 */
export class Abs extends AdaptiveBuffer {
  private forUtilization = this.sizePackets;
  private forLoss = this.sizePackets;
  private atLastDrop = this.sizePackets;

  protected nextSize(utilization: number, lossRate: number, load: number): number {
    const { targetUtilization, maxLossRate } = this.settings;
    const gain = Math.max(this.sizePackets, SMALLEST_GAIN_PACKETS) * INTERVAL_SECONDS;
    if (lossRate > 0) this.atLastDrop = this.sizePackets;
    this.forUtilization = this.withinMemory(
      Math.min(
        this.forUtilization - gain * (utilization - targetUtilization),
        MAX_GROWTH_SINCE_DROP * this.atLastDrop,
      ),
    );
    // The buffer grows by no more than the packets lost in excess, or a long one would outrun its senders' answer.
    const lossGain = Math.min(LOSS_GAIN * gain, this.packetsIn(INTERVAL_SECONDS));
    // Weighted by the load, so that it is the loss over all packets that meets the target.
    this.forLoss = this.withinMemory(this.forLoss + lossGain * load * (lossRate - maxLossRate));
    return Math.max(this.forUtilization, this.forLoss);
  }
}
