import type { Accounts } from "./accounts.js";
import type { Draws } from "./draws.js";
import { NO_PACKET, PacketPool, type PacketId } from "./packet-pool.js";
import type { Policy, PolicyFactory, PolicySettings, QueueAccess } from "./policies/policy.js";
import type { ReplayLink } from "./workload.js";

/** The ECN field of the IP header (RFC 3168 §5). All of its bits together mean congestion experienced. */
export const ECN_BITS = 3;

/** Hears what becomes of each packet. */
export interface QueueOutlet {
  /** The packet goes on the wire now. */
  onSend(packet: PacketId, doneSeconds: number): void;
  onDrop(packet: PacketId): void;
  onMark(packet: PacketId): void;
}

/** The buffer and the wire behind it. The policy decides what to hold and what to send next. */
export class Queue implements QueueAccess {
  readonly packets = new PacketPool();
  heldBytes = 0;
  heldPackets = 0;
  /** When `sendNext` is due. */
  nextSendSeconds = Infinity;
  busyUntilSeconds = -Infinity;
  readonly policy: Policy;
  private readonly bytesPerSecond: number = NaN;
  private readonly overheadBytes: number = NaN;

  constructor(
    readonly link: ReplayLink,
    createPolicy: PolicyFactory,
    settings: PolicySettings,
    private readonly accounts: Accounts,
    private readonly outlet: QueueOutlet,
    private readonly draws: Draws,
  ) {
    this.bytesPerSecond = link.capacityBitsPerSecond / 8;
    this.overheadBytes = link.frameOverheadBytes;
    this.policy = createPolicy(this, settings);
  }

  /** Takes over a packet from the pool, whose columns the caller has filled. */
  arrive(packet: PacketId): void {
    const { accounts, packets, policy } = this;
    const nowSeconds = packets.arrivalSeconds[packet];
    const accepted = policy.enqueue(packet, nowSeconds);
    accounts.countArrival(policy.bufferBytes, nowSeconds);
    if (!accepted) return this.drop(packet);
    const bytes = packets.bytes[packet];
    const waits = this.busyUntilSeconds > nowSeconds;
    this.heldBytes += bytes;
    this.heldPackets++;
    this.nextSendSeconds = waits ? this.busyUntilSeconds : nowSeconds;
    accounts.countHeld(bytes, nowSeconds);
    if (waits && this.heldBytes > accounts.peakQueueBytes) accounts.peakQueueBytes = this.heldBytes;
  }

  sendNext(): void {
    const { accounts, packets, nextSendSeconds: nowSeconds } = this;
    const packet = this.policy.dequeue(nowSeconds);
    if (packet === NO_PACKET) {
      this.nextSendSeconds = Infinity;
      return;
    }
    const bytes = packets.bytes[packet];
    const wireSeconds = (bytes + this.overheadBytes) / this.bytesPerSecond;
    const doneSeconds = (this.busyUntilSeconds = nowSeconds + wireSeconds);
    this.heldBytes -= bytes;
    this.nextSendSeconds = --this.heldPackets === 0 ? Infinity : doneSeconds;
    accounts.countHeld(-bytes, nowSeconds);
    accounts.countSend(packets.flow[packet], bytes, nowSeconds - packets.arrivalSeconds[packet], wireSeconds);
    this.outlet.onSend(packet, doneSeconds);
    packets.release(packet);
  }

  backlogBytes(nowSeconds: number): number {
    const unsentSeconds = this.busyUntilSeconds - nowSeconds;
    // In whole bytes, so that rounding cannot turn away a frame that just fits.
    return unsentSeconds > 0
      ? this.heldBytes + ((unsentSeconds * this.bytesPerSecond + 0.5) | 0)
      : this.heldBytes;
  }

  dropHeld(packet: PacketId, nowSeconds: number): void {
    this.heldBytes -= this.packets.bytes[packet];
    if (--this.heldPackets === 0) this.nextSendSeconds = Infinity;
    this.accounts.countHeld(-this.packets.bytes[packet], nowSeconds);
    this.drop(packet);
  }

  mark(packet: PacketId): boolean {
    if ((this.packets.trafficClass[packet] & ECN_BITS) === 0) return false;
    this.packets.trafficClass[packet] |= ECN_BITS;
    this.accounts.countMark();
    this.outlet.onMark(packet);
    return true;
  }

  random(): number {
    return this.draws.next();
  }

  private drop(packet: PacketId): void {
    this.accounts.countDrop();
    this.outlet.onDrop(packet);
    this.packets.release(packet);
  }
}
