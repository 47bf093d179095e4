import type { Flow } from "../measurement.js";
import type { FlowDetail } from "../observation.js";
import { clamp } from "../../units/statistics.js";
import type { FlowPath } from "./flow-history.js";

/** For a capture in which no flow shows its RTT. */
export const DEFAULT_RTT_SECONDS = 0.05;
/** Keeps a loopback capture's senders from running without any time passing. */
const MIN_RTT_SECONDS = 1e-5;
/** Ethernet, IPv4 and TCP with timestamps. */
const HEADER_BYTES = 66;

/** Gives each flow its path. One without an RTT borrows another's, each lender in turn, so the spread is kept. */
export class Paths {
  private readonly lenders: number[];
  private loans = 0;

  constructor(
    flows: readonly Flow[],
    private readonly packetBytes: number,
  ) {
    this.lenders = flows.map((flow) => flow.baseRttSeconds).filter((seconds) => seconds !== null);
  }

  get hasLenders(): boolean {
    return this.lenders.length > 0;
  }

  pathOf(flow: Flow, detail: FlowDetail): FlowPath {
    const rttSeconds = Math.max(MIN_RTT_SECONDS, flow.baseRttSeconds ?? this.borrow());
    const senderSideRttSeconds = clamp(detail.senderSideRttSeconds ?? rttSeconds / 2, 0, rttSeconds);
    const segmentBytes =
      detail.segmentBytes > 0 ? detail.segmentBytes : Math.max(1, this.packetBytes - HEADER_BYTES);
    const frameBytes = detail.frameBytes > segmentBytes ? detail.frameBytes : segmentBytes + HEADER_BYTES;
    return { rttSeconds, senderSideRttSeconds, segmentBytes, frameBytes };
  }

  private borrow(): number {
    return this.hasLenders ? this.lenders[this.loans++ % this.lenders.length] : DEFAULT_RTT_SECONDS;
  }
}
