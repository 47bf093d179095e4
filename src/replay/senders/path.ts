import type { Accounts } from "../accounts.js";
import { PASSES_TAP, REACHES_QUEUE, REACHES_SENDER, type Message } from "../message.js";
import type { Scheduler } from "../scheduler.js";
import type { TappedPacket } from "../tapped-packet.js";
import type { RemoteHop, SimulatedFlow } from "../workload.js";

/** What the flows of one run share. */
export interface Network {
  readonly scheduler: Scheduler;
  readonly accounts: Accounts;
  /** A seeded draw from [0, 1). */
  readonly random: () => number;
  /** Whether packets must carry their headers for a tap. */
  readonly tapped: boolean;
}

export interface Receiver {
  /** `message.seconds` is the time of delivery, which may lie a little ahead of the clock. */
  onData(message: Message): void;
}

export interface Sender {
  onFeedback(message: Message): void;
}

/** Hosts answer after a small random delay. Without one, flows lock into phase with the queue. */
const HOST_JITTER_SECONDS = 300e-6;
const MAX_JITTER_SHARE_OF_RTT = 0.05;

class Hop {
  private busyUntilSeconds = -Infinity;

  constructor(private readonly spec: RemoteHop) {}

  /** Moves the message's time on to when it leaves the hop, or returns false if it is dropped. */
  pass(message: Message): boolean {
    const bytesPerSecond = this.spec.bitsPerSecond / 8;
    const waitSeconds = Math.max(0, this.busyUntilSeconds - message.seconds);
    if (waitSeconds > 0 && waitSeconds * bytesPerSecond + message.frameBytes > this.spec.bufferBytes)
      return false;
    this.busyUntilSeconds = message.seconds += waitSeconds + message.frameBytes / bytesPerSecond;
    return true;
  }
}

/**
 * The way of one flow: access link, upstream hop, the queue, downstream hop, and back without loss.
 *
 * Each end's clock is shifted by its distance from the queue, which puts all propagation on the way back. The queue
 * sees the same arrivals, and the receiver can be run as a packet leaves the queue, with no event of its own.
 */
export class Path {
  sender: Sender | null = null;
  receiver: Receiver | null = null;
  accessFreeSeconds = -Infinity;
  readonly scheduler: Scheduler;
  readonly jitterSeconds: number = NaN;
  private readonly rttSeconds: number = NaN;
  private readonly accessSecondsPerByte: number = NaN;
  private lastFeedbackSeconds = -Infinity;
  private readonly upstream: Hop | null;
  private readonly downstream: Hop | null;

  constructor(
    readonly network: Network,
    readonly spec: SimulatedFlow,
    readonly flow: number,
    readonly hostPair: number,
  ) {
    this.scheduler = network.scheduler;
    this.rttSeconds = spec.rttSeconds;
    this.jitterSeconds = Math.min(HOST_JITTER_SECONDS, spec.rttSeconds * MAX_JITTER_SHARE_OF_RTT);
    this.accessSecondsPerByte = 8 / spec.accessBitsPerSecond;
    this.upstream = spec.remoteHop?.side === "upstream" ? new Hop(spec.remoteHop) : null;
    this.downstream = spec.remoteHop?.side === "downstream" ? new Hop(spec.remoteHop) : null;
  }

  /** When the application stops, by the sender's shifted clock. */
  get stopSeconds(): number {
    return (this.spec.stopSeconds ?? Infinity) + this.spec.senderSideRttSeconds / 2;
  }

  /** A packet stamped with the time now, for `send`. */
  packet(segment: number, frameBytes: number, trafficClass: number, flags: number): Message {
    const message = this.scheduler.take();
    message.segment = segment;
    message.frameBytes = frameBytes;
    message.trafficClass = trafficClass;
    message.flags = flags;
    message.stampSeconds = this.scheduler.nowSeconds;
    return message;
  }

  send(message: Message): void {
    const { scheduler } = this;
    message.kind = REACHES_QUEUE;
    message.path = this;
    message.seconds = this.accessFreeSeconds =
      Math.max(scheduler.nowSeconds, this.accessFreeSeconds) + message.frameBytes * this.accessSecondsPerByte;
    if (this.upstream === null || this.upstream.pass(message)) scheduler.add(message);
    else scheduler.release(message);
  }

  /** Carries on a packet that leaves the queue at `message.seconds`. */
  deliver(message: Message): void {
    if (this.downstream === null || this.downstream.pass(message)) this.receiver?.onData(message);
  }

  /** Sends feedback that leaves the receiver at `message.seconds`. */
  reply(message: Message): void {
    const arrivalSeconds = message.seconds + this.rttSeconds + this.network.random() * this.jitterSeconds;
    message.kind = REACHES_SENDER;
    message.path = this;
    message.seconds = this.lastFeedbackSeconds = Math.max(arrivalSeconds, this.lastFeedbackSeconds);
    this.scheduler.add(message);
  }

  /** Shows the tap the feedback that `reply` sent last. */
  tapReply(packet: TappedPacket): void {
    showAtTap(this.scheduler, packet, this.lastFeedbackSeconds - this.spec.senderSideRttSeconds);
  }

  /** The headers that all of this flow's packets have. */
  describe(forward: boolean, frameBytes: number, payloadBytes: number, trafficClass: number): TappedPacket {
    return { seconds: NaN, flow: this.flow, forward, frameBytes, trafficClass, payloadBytes, tcp: null };
  }
}

export function showAtTap(scheduler: Scheduler, packet: TappedPacket, seconds: number): void {
  const message = scheduler.take();
  message.kind = PASSES_TAP;
  message.tapped = packet;
  message.seconds = Math.max(seconds, scheduler.nowSeconds);
  scheduler.add(message);
}
