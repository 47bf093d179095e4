import { drainSeconds } from "../../../units/size.js";
import type { ReplayLink } from "../../workload.js";

// Cho and Cho's Appendix A is for a buffer of 320 packets that drains in 128 ms.
const PAPER_BUFFER_PACKETS = 320;
const PAPER_DRAIN_SECONDS = 0.128;
const UNCONGESTED_PACKETS_PER_FLOW = 8;
const SEVERE_PACKETS_PER_FLOW = 4;

/** The weight that makes a queue's average span as much of this buffer as `paperWeight` does of the paper's. */
export function scaledAverageWeight(paperWeight: number, bufferBytes: number, link: ReplayLink): number {
  return 1 - (1 - paperWeight) ** ((PAPER_BUFFER_PACKETS * link.packetBytes) / bufferBytes);
}

/** The constants of Appendix A, scaled to a link and its buffer. */
export class BareConstants {
  readonly fairDropBytes: number;
  readonly maxTargetBytes: number;
  readonly maxFlows: number;
  readonly averageWeight: number;
  /** K. Section 3.3 ties it to the queueing delay. */
  readonly rateSeconds: number;
  /** Section 3.4. */
  readonly expirySeconds: number;

  constructor(
    private readonly bufferBytes: number,
    private readonly link: ReplayLink,
  ) {
    this.fairDropBytes = (bufferBytes * 140) / PAPER_BUFFER_PACKETS;
    this.maxTargetBytes = (bufferBytes * 120) / PAPER_BUFFER_PACKETS;
    this.maxFlows = Math.ceil(bufferBytes / link.packetBytes);
    this.averageWeight = scaledAverageWeight(0.004, bufferBytes, link);
    this.rateSeconds = (0.15 * drainSeconds(bufferBytes, link.capacityBitsPerSecond)) / PAPER_DRAIN_SECONDS;
    this.expirySeconds = 3 * this.rateSeconds;
  }

  /**
   * vth(N) of section 2.1. It is a quarter of the buffer while that gives each flow 8 packets, and 4 packets a
   * flow from where the target queue reaches its cap. A straight line joins the two.
   */
  virtualThresholdBytes(flows: number): number {
    const { packetBytes } = this.link;
    const uncongestedBytes = this.bufferBytes / 4;
    const severeBytes = 2 * this.maxTargetBytes;
    const moderateFrom = uncongestedBytes / (UNCONGESTED_PACKETS_PER_FLOW * packetBytes);
    const severeFrom = severeBytes / (SEVERE_PACKETS_PER_FLOW * packetBytes);
    if (flows <= moderateFrom) return uncongestedBytes;
    if (flows >= severeFrom) return flows * SEVERE_PACKETS_PER_FLOW * packetBytes;
    return (
      uncongestedBytes +
      ((severeBytes - uncongestedBytes) * (flows - moderateFrom)) / (severeFrom - moderateFrom)
    );
  }
}
