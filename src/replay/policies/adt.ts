import { AdaptiveBuffer } from "./parts/adaptive-buffer.js";

/** The source leaves K open. As a drain time it suits any line rate: a point of error moves the size by 0.2 ms. */
const GAIN_SECONDS = 0.02;

/** Adaptive Drop Tail, as section 5 of Zhang and Loguinov gives it: b(n) = b(n - 1) + K (u* - u(n)). */
export class Adt extends AdaptiveBuffer {
  protected nextSize(utilization: number): number {
    return this.sizePackets + this.packetsIn(GAIN_SECONDS) * (this.settings.targetUtilization - utilization);
  }
}
