import type { Direction } from "./direction.js";
import { Scoreboard } from "./scoreboard.js";

/** A short flow sends fewer segments than this in all. */
export const LONG_FLOW_SEGMENTS = 90;

/** RFC 7323 §2.3. */
const MAX_WINDOW_SCALE = 14;
/** A sender that batches its segments leaves this share of a large window unused. */
const WINDOW_SLACK = 0.08;

export const Trait = {
  TCP: 1,
  OPENED: 2,
  CLOSED: 4,
  USES_ECN: 8,
  /** The opposite direction acknowledged something. */
  ACKNOWLEDGED: 16,
  QUIC_HANDSHAKE: 32,
  /** A datagram that QUIC would not have sent. */
  NOT_QUIC: 64,
  /** Its sender half was timed from duplicate ACKs, which errs both ways. */
  TIMED_BY_LOSSES: 128,
} as const;

/** The figures of one direction of a connection that last until the end of the capture. */
export class FlowTotals {
  traits = 0;
  packets = 0;
  wireBytes = 0;
  startSeconds = 0;
  endSeconds = 0;
  /** New payload, and the packets that carried it. */
  payloadBytes = 0;
  segments = 0;
  /** The largest payload, and its frame. */
  segmentBytes = 0;
  frameBytes = 0;
  spuriousRetransmissions = 0;
  bursts = 0;
  burstSquares = 0;
  /** The least of each half of the RTT, and when its packet passed the tap. */
  senderHalfSeconds = Infinity;
  senderHalfAtSeconds = 0;
  receiverHalfSeconds = Infinity;
  receiverHalfAtSeconds = 0;
  /** The handshake as one direction shows it, where the other was not captured. */
  wholeRttSeconds = Infinity;
  wholeRttAtSeconds = 0;
  /** The sequence number of its SYN. */
  initialSequence = 0;
}

/** One direction of a connection while it is followed packet by packet. */
export class FlowState extends FlowTotals {
  reverse: FlowState = this;
  linkWay = 0;

  /** The byte after the highest one sent: as a sequence number, and as a position that never wraps. */
  nextSequence = 0;
  sent = -1;
  acknowledged = 0;
  readonly board = new Scoreboard();
  /** The highest position that a SACK block has reached. */
  sacked = 0;
  /** The end of the highest hole repaired, and when that was. */
  highestRepaired = 0;
  lastRepairSeconds = 0;
  /** What had been sent at the last retransmission: a recovery lasts until that is acknowledged. */
  recoveryEnd = 0;
  /** The latest sample of each half of the RTT. */
  recentSenderHalfSeconds = Infinity;
  recentReceiverHalfSeconds = 0;
  firstDataSeconds = 0;
  lastDataSeconds = 0;
  lastPayloadBytes = 0;
  burstPackets = 0;
  /** Time spent after a segment that was not full, and in other long silences with nothing in flight. */
  pausedSeconds = 0;
  silentSeconds = 0;
  /** The most that was in flight past the tap. */
  maxFlightBytes = 0;
  /** Samples of what the sender had in flight: all, and those that filled the receiver's window. */
  flights = 0;
  flightsAtWindow = 0;
  flightSumBytes = 0;
  flightSquares = 0;

  /** The receiver's window before scaling: the last, the largest, and the sum over `acks`. */
  window = -1;
  maxWindow = 0;
  windowSum = 0;
  acks = 0;
  /** When the segment last acknowledged passed the tap. */
  ackedSentSeconds = 0;
  /** From this direction's SYN; -1 where not offered, and -2 where not captured. */
  offeredScale = -2;
  offeredSegmentBytes = -1;

  lastTimestamp = 0;
  firstTimestamp = 0;

  /** ACKs that wait for the echo of their timestamp; see timestamps.ts. */
  probes: number[] | null = null;
  probeCount = 0;
  awaitedEcho = 0;
  lastEcho = 0;
  echoedAcknowledged = -1;
  lastAckTimestamp = 0;
  nextProbeSeconds = 0;
  duplicateAckSeconds = NaN;
  /** Pairs of position and signal index for the latest retransmissions, which may yet prove needless. */
  resends: number[] | null = null;
  echoingCongestion = false;
  markedSinceEcho = false;

  constructor(
    readonly id: number,
    readonly direction: Direction,
  ) {
    super();
  }

  /** Sequence numbers wrap (RFC 9293 §3.4), so each is read as the nearest position to the highest one sent. */
  positionOf(sequence: number): number {
    return this.sent + ((sequence - this.nextSequence) | 0);
  }

  /** The least RTT so far; Infinity while there is none. */
  get leastRttSeconds(): number {
    return Math.min(this.senderHalfSeconds + this.receiverHalfSeconds, this.wholeRttSeconds);
  }

  /** From its first payload to its last. */
  get activeSeconds(): number {
    return Math.max(this.lastDataSeconds - this.firstDataSeconds, 1e-6);
  }

  /** With the queueing of the moment. */
  get recentRttSeconds(): number {
    return this.recentSenderHalfSeconds + this.recentReceiverHalfSeconds;
  }

  /** The shift of the receiver's window; null where the handshake was not captured whole. */
  get windowScale(): number | null {
    const offered = this.reverse.offeredScale;
    if (this.offeredScale === -1 || offered === -1) return 0;
    return offered < 0 ? null : Math.min(MAX_WINDOW_SCALE, offered);
  }

  addSenderHalf(timeSeconds: number, delaySeconds: number): void {
    this.recentSenderHalfSeconds = delaySeconds;
    this.direction.senderHalves.add(timeSeconds, delaySeconds, this.id);
    if (delaySeconds >= this.senderHalfSeconds) return;
    this.senderHalfSeconds = delaySeconds;
    this.senderHalfAtSeconds = timeSeconds;
  }

  /** The time to an answer is also the opposite direction's sender half. */
  addAnswer(sentSeconds: number, answeredSeconds: number): void {
    const delaySeconds = answeredSeconds - sentSeconds;
    this.recentReceiverHalfSeconds = delaySeconds;
    this.direction.receiverHalves.add(sentSeconds, delaySeconds, this.id);
    if (this.segments <= this.reverse.segments + 1) this.reverse.addSenderHalf(answeredSeconds, delaySeconds);
    if (delaySeconds >= this.receiverHalfSeconds) return;
    this.receiverHalfSeconds = delaySeconds;
    this.receiverHalfAtSeconds = sentSeconds;
  }

  addFlight(flightBytes: number): void {
    if (flightBytes <= 0 || this.window <= 0) return;
    // Where the scale is unknown, the least that would allow this flight is tried.
    const scale = this.windowScale ?? 32 - Math.clz32(Math.ceil(flightBytes / this.window) - 1);
    const room = this.window * 2 ** scale - flightBytes;
    if (room < Math.max(this.segmentBytes, flightBytes * WINDOW_SLACK)) this.flightsAtWindow++;
    this.flights++;
    this.flightSumBytes += flightBytes;
    this.flightSquares += flightBytes * flightBytes;
  }

  /** Counts a packet of new payload, with the pause and the burst that it ends or continues. */
  addPayload(timeSeconds: number, payloadBytes: number, wireBytes: number): void {
    const gapSeconds = timeSeconds - this.lastDataSeconds;
    if (this.segments === 0) this.firstDataSeconds = timeSeconds;
    // A sender with more to send fills its segments.
    else if (this.lastPayloadBytes < this.segmentBytes && this.window !== 0) this.pausedSeconds += gapSeconds;
    if (this.segments++ < LONG_FLOW_SEGMENTS) {
      if (this.bursts === 0 || gapSeconds > this.leastRttSeconds / 4) {
        this.bursts++;
        this.burstPackets = 0;
      }
      this.burstSquares += 2 * this.burstPackets++ + 1;
    }
    this.payloadBytes += payloadBytes;
    this.lastPayloadBytes = payloadBytes;
    if (payloadBytes > this.segmentBytes) {
      this.segmentBytes = payloadBytes;
      this.frameBytes = wireBytes;
    }
  }
}
