import { Ecn, TcpFlag } from "../../../pcap/packet.js";
import { clamp } from "../../../units/statistics.js";
import type { Message } from "../../message.js";
import { ECN_BITS } from "../../queue.js";
import { Timer } from "../../timer.js";
import type { TcpFlow } from "../../workload.js";
import type { Path, Receiver } from "../path.js";
import type { TcpHeaders } from "./headers.js";
import { kernelDelaySeconds } from "./loss-timer.js";
import { OutOfOrder } from "./out-of-order.js";
import { DUPLICATE_THRESHOLD } from "./recovery.js";
import { WindowTuning } from "./window-tuning.js";

/** Flags beyond those of the header: an ACK that reports a duplicate (RFC 2883), and a packet that is only an ACK. */
export const DUPLICATE_SACK = 0x100;
export const BARE_ACK = 0x200;

const QUICK_ACKS = 16;
const MIN_DELAY_SECONDS = 0.04;
const MAX_DELAY_SECONDS = 0.2;
/** The fixed delay of the papers' receivers. */
const NEWRENO_DELAY_SECONDS = 0.1;
const MAX_SACK_DELAY_SECONDS = 0.001;
const SACK_DELAY_SHARE_OF_RTT = 0.05;

/**
 * Acknowledges as RFC 5681 §4.2 asks, with Linux's habits: at once at the start, after a pause and at the end of a
 * sender's burst; and after three duplicates, SACKs that follow closely are merged.
 */
export class TcpReceiver implements Receiver {
  /** The segment after the sender's last data, once that is known. */
  dataEnd = -1;
  private expected = 0;
  private outOfOrder: OutOfOrder | null = null;
  private finSegment = -1;
  private unacknowledged = 0;
  private sackFrom = 0;
  private sackTo = 0;
  private duplicates = 0;
  private echoSeconds = NaN;
  private congested = false;
  private quickAcks = 0;
  private lastDataSeconds = -Infinity;
  private delaySeconds = MIN_DELAY_SECONDS;
  private ackDueSeconds = Infinity;
  private readonly timer: Timer;
  private readonly segmentsPerAck: number = 0;
  private readonly isLinux: boolean;
  private readonly tuning: WindowTuning | null;
  /** A gap that the receiver takes for a timeout or an idle sender: its own RTO. */
  private readonly pauseSeconds: number = NaN;

  constructor(
    private readonly path: Path,
    private readonly spec: TcpFlow,
    private readonly headers: TcpHeaders | null,
  ) {
    this.timer = new Timer(path.scheduler, this);
    this.segmentsPerAck = Math.round(spec.segmentsPerAck) | 0;
    this.isLinux = spec.stack !== "newreno";
    this.tuning =
      this.isLinux && spec.receiveWindowBytes === undefined ? new WindowTuning(spec.segmentBytes) : null;
    this.pauseSeconds = spec.rttSeconds + Math.max(MAX_DELAY_SECONDS, 2 * spec.rttSeconds);
  }

  onData(data: Message): void {
    const { seconds, segment, flags } = data;
    if (flags & (BARE_ACK | TcpFlag.SYN)) return this.onControl(data);
    if (this.ackDueSeconds <= seconds) this.onTimer();
    if (this.isLinux) this.followPace(seconds);
    if (this.tuning !== null) this.tuneWindow(this.tuning, data);
    if (flags & TcpFlag.CWR) this.congested = false;
    const marked = (data.trafficClass & ECN_BITS) === Ecn.CONGESTION_EXPERIENCED;
    if (marked && !this.congested) this.quickAcks = Math.max(this.quickAcks, 2);
    this.congested ||= marked;
    if (flags & TcpFlag.FIN) this.finSegment = segment;
    if (segment !== this.expected) return this.onUnexpected(data);

    // RFC 7323 §4.3: the echo is that of the oldest segment that the ACK covers.
    if (this.unacknowledged++ === 0) this.echoSeconds = data.stampSeconds;
    const fillsHole = this.outOfOrder !== null;
    this.expected = fillsHole ? this.fillHole() : segment + 1;
    if (segment < this.dataEnd && this.expected >= this.dataEnd) this.countCompletion(seconds);
    const urgent = fillsHole || this.quickAcks > 0 || (flags & (TcpFlag.FIN | TcpFlag.CWR)) !== 0;
    const pushed = (flags & TcpFlag.PSH) !== 0 && this.isLinux;
    if (urgent || pushed || this.unacknowledged >= this.segmentsPerAck) this.acknowledge(seconds, 0);
    else if (this.unacknowledged === 1) this.acknowledgeBy(seconds + this.ackDelaySeconds());
  }

  onTimer(): void {
    if (this.outOfOrder === null) this.delaySeconds = Math.min(2 * this.delaySeconds, this.pauseSeconds);
    this.acknowledge(this.ackDueSeconds, 0);
  }

  private onControl(packet: Message): void {
    if (packet.flags & BARE_ACK) return;
    this.echoSeconds = packet.stampSeconds;
    this.acknowledge(packet.seconds, TcpFlag.SYN);
  }

  /** The ACK delay follows the gaps between segments, and a pause brings quick ACKs back. */
  private followPace(seconds: number): void {
    const gapSeconds = seconds - this.lastDataSeconds;
    this.lastDataSeconds = seconds;
    if (gapSeconds < this.delaySeconds) {
      this.delaySeconds = this.delaySeconds / 2 + Math.max(gapSeconds, MIN_DELAY_SECONDS / 2);
    } else if (gapSeconds > this.pauseSeconds) this.startQuickAcks();
  }

  private tuneWindow(tuning: WindowTuning, data: Message): void {
    if (tuning.isRoundOver(data.stampSeconds))
      tuning.startRound(this.expected, data.seconds + this.spec.rttSeconds);
    if (tuning.opens(data.segment - this.expected)) this.quickAcks |= 1;
  }

  private startQuickAcks(): void {
    const { receiveWindowBytes = Infinity, segmentBytes } = this.spec;
    this.quickAcks = clamp(receiveWindowBytes / (2 * segmentBytes), 1, QUICK_ACKS) | 0;
  }

  private ackDelaySeconds(): number {
    if (!this.isLinux) return NEWRENO_DELAY_SECONDS;
    const longestSeconds = clamp(this.spec.rttSeconds, MIN_DELAY_SECONDS, MAX_DELAY_SECONDS);
    return kernelDelaySeconds(Math.min(this.delaySeconds, longestSeconds), 0.5);
  }

  private fillHole(): number {
    const outOfOrder = this.outOfOrder as OutOfOrder;
    const expected = outOfOrder.takeFrom(this.expected + 1);
    if (outOfOrder.edges.length === 0) this.outOfOrder = null;
    this.duplicates = 0;
    return expected;
  }

  private onUnexpected(data: Message): void {
    const { seconds, segment } = data;
    if (segment < this.expected || !(this.outOfOrder ??= new OutOfOrder()).add(segment)) {
      if (this.isLinux && segment < this.expected) this.startQuickAcks();
      this.headers?.noteDuplicate(data);
      return this.acknowledge(seconds, DUPLICATE_SACK);
    }
    if (this.sackTo > this.sackFrom && segment !== this.sackTo) this.acknowledge(seconds, 0);
    if (this.sackTo === this.sackFrom) this.sackFrom = segment;
    this.sackTo = segment + 1;
    if (!this.isLinux || this.quickAcks > 0 || ++this.duplicates <= DUPLICATE_THRESHOLD)
      this.acknowledge(seconds, 0);
    else if (this.ackDueSeconds === Infinity) {
      this.acknowledgeBy(
        seconds + Math.min(MAX_SACK_DELAY_SECONDS, this.spec.rttSeconds * SACK_DELAY_SHARE_OF_RTT),
      );
    }
  }

  private acknowledgeBy(seconds: number): void {
    this.ackDueSeconds = seconds;
    this.timer.set(seconds);
  }

  private acknowledge(seconds: number, flags: number): void {
    const ack = this.path.scheduler.take();
    ack.seconds = seconds;
    ack.segment = this.expected;
    ack.flags = flags | (this.congested ? TcpFlag.ECE : 0);
    if (this.finSegment >= 0 && this.expected > this.finSegment) ack.flags |= TcpFlag.FIN;
    ack.sackFrom = this.sackFrom;
    ack.sackTo = this.sackTo;
    ack.stampSeconds = this.echoSeconds;
    this.path.reply(ack);
    this.headers?.showAck(ack, seconds, this.isLinux ? this.outOfOrder : null);
    this.unacknowledged = this.sackFrom = this.sackTo = 0;
    if (this.quickAcks > 0) this.quickAcks--;
    this.ackDueSeconds = Infinity;
    this.timer.clear();
  }

  private countCompletion(seconds: number): void {
    const { spec } = this;
    if (spec.class !== "short") return;
    const deliveredSeconds = seconds + (spec.rttSeconds - spec.senderSideRttSeconds) / 2;
    this.path.network.accounts.countShortFlow(deliveredSeconds - spec.startSeconds);
  }
}
