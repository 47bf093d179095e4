import { AdaptiveBuffer, INTERVAL_SECONDS } from "./parts/adaptive-buffer.js";

/** I_u and I_p of figure 2, in packets a second, and the training step gamma. */
const FIRST_GAIN = 3000;
const TRAINING_STEP = 1;

/** Zhang and Loguinov's Adaptive Buffer Sizing as printed, with rates as fractions. */
export class PublishedAbs extends AdaptiveBuffer {
  private forUtilization = this.sizePackets;
  private forLoss = this.sizePackets;
  private utilizationGain = FIRST_GAIN;
  private lossGain = FIRST_GAIN;
  private lastUtilization = NaN;

  protected nextSize(utilization: number, lossRate: number): number {
    const change = Number.isNaN(this.lastUtilization) ? 0 : utilization - this.lastUtilization;
    this.lastUtilization = utilization;
    const utilizationError = INTERVAL_SECONDS * change * (utilization - this.settings.targetUtilization);
    const lossError = INTERVAL_SECONDS * (lossRate - this.settings.maxLossRate);
    this.utilizationGain -= TRAINING_STEP * utilizationError; // (15)
    this.lossGain += TRAINING_STEP * lossError; // (16)
    this.forUtilization = this.withinMemory(this.forUtilization - this.utilizationGain * utilizationError); // (8)
    this.forLoss = this.withinMemory(this.forLoss + this.lossGain * lossError); // (6)
    return Math.max(this.forUtilization, this.forLoss); // (9)
  }
}
