import { bytesIn } from "../../../units/size.js";
import type { QueueAccess } from "../policy.js";
import { scaledAverageWeight } from "./bare-constants.js";

// The thresholds and the probability are those of Cho and Cho's section 4.1; the weight is Floyd and Jacobson's.
const MIN_SHARE_OF_BUFFER = 53 / 320;
const MAX_SHARE_OF_BUFFER = 160 / 320;
const MAX_PROBABILITY = 0.2;
const AVERAGE_WEIGHT = 0.002;

/** What RED and FRED share: the average queue, its thresholds, and evenly spread random choices, in byte mode. */
export class EarlyDetection {
  readonly minBytes: number;
  readonly maxBytes: number;
  averageBytes = 0;
  private readonly weight: number;
  private packetsSinceChoice = 0;
  private emptySinceSeconds = -Infinity;

  constructor(
    private readonly queue: QueueAccess,
    bufferBytes: number,
  ) {
    this.minBytes = MIN_SHARE_OF_BUFFER * bufferBytes;
    this.maxBytes = MAX_SHARE_OF_BUFFER * bufferBytes;
    this.weight = scaledAverageWeight(AVERAGE_WEIGHT, bufferBytes, queue.link);
  }

  sample(queuedBytes: number): void {
    this.averageBytes += this.weight * (queuedBytes - this.averageBytes);
  }

  noteEmpty(nowSeconds: number): void {
    this.emptySinceSeconds = nowSeconds;
  }

  /** Ages the average as if full packets had found the queue empty all the while. */
  sampleIdleTime(nowSeconds: number): void {
    const { capacityBitsPerSecond, packetBytes } = this.queue.link;
    const packets = bytesIn(nowSeconds - this.emptySinceSeconds, capacityBitsPerSecond) / packetBytes;
    if (this.averageBytes > 0) this.averageBytes *= (1 - this.weight) ** packets;
    this.emptySinceSeconds = nowSeconds;
  }

  /** Counts a packet that arrives below the upper threshold, and says whether it is chosen to signal congestion. */
  chooses(bytes: number, eligible: boolean): boolean {
    if (this.averageBytes < this.minBytes) {
      this.packetsSinceChoice = 0;
      return false;
    }
    const size = bytes / this.queue.link.packetBytes;
    const perPacket =
      (MAX_PROBABILITY * (this.averageBytes - this.minBytes)) / (this.maxBytes - this.minBytes);
    // pa = pb / (1 - count pb), without the division.
    const chosen =
      eligible && this.queue.random() * (1 - this.packetsSinceChoice * perPacket) < perPacket * size;
    this.packetsSinceChoice = chosen ? 0 : this.packetsSinceChoice + size;
    return chosen;
  }

  /** Whether the average is past the upper threshold, where every packet is dropped. */
  overflows(): boolean {
    if (this.averageBytes < this.maxBytes) return false;
    this.packetsSinceChoice = 0;
    return true;
  }
}
