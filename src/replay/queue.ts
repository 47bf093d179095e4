import type { Accounts } from "./accounts.js";
import { NO_PACKET, PacketPool, type PacketId } from "./packet-pool.js";
import type { Policy, PolicyFactory, PolicySettings, QueueAccess } from "./policies/policy.js";
import type { ReplayLink } from "./workload.js";

/** The ECN field of the IP header (RFC 3168 §5). All of its bits together mean congestion experienced. */
export const ECN_BITS = 3;

export interface QueueOutlet {
  /** The packet goes on the wire now. */
  onSend(packet: PacketId, doneSeconds: number): void;
  /** The queue is done with a packet, sent or dropped. */
  onLeave?(packet: PacketId): void;
}

/** The buffer and the wire behind it. The policy decides what to hold and what to send next. */
export class Queue implements QueueAccess {
  readonly packets = new PacketPool();
  heldBytes = 0;
  heldPackets = 0;
  /** When `sendNext` is due. */
  nextSendSeconds = Infinity;
  private busyUntilSeconds = -Infinity;
  private readonly bytesPerSecond: number = 0;
  private readonly policy: Policy;

  constructor(
    readonly link: ReplayLink,
    createPolicy: PolicyFactory,
    settings: PolicySettings,
    private readonly accounts: Accounts,
    private readonly outlet: QueueOutlet,
    readonly random: () => number,
  ) {
    this.bytesPerSecond = link.capacityBitsPerSecond / 8;
    this.policy = createPolicy(this, settings);
    accounts.setLevels(0, this.policy.bufferBytes);
  }

  /** Takes over a packet from the pool, whose other columns the caller has filled. */
  arrive(packet: PacketId, nowSeconds: number): void {
    const { accounts, packets } = this;
    accounts.advanceTo(nowSeconds);
    accounts.countArrival();
    packets.arrivalSeconds[packet] = nowSeconds;
    if (this.policy.enqueue(packet, nowSeconds)) {
      this.heldBytes += packets.bytes[packet];
      this.heldPackets++;
      this.nextSendSeconds = Math.max(nowSeconds, this.busyUntilSeconds);
      if (this.busyUntilSeconds <= nowSeconds) return this.sendNext();
    } else {
      accounts.countDrop();
      this.release(packet);
    }
    accounts.setLevels(this.heldBytes, this.policy.bufferBytes);
  }

  sendNext(): void {
    const { accounts, packets, nextSendSeconds: nowSeconds } = this;
    accounts.advanceTo(nowSeconds);
    const packet = this.policy.dequeue(nowSeconds);
    if (packet !== NO_PACKET) {
      const bytes = packets.bytes[packet];
      const doneSeconds = nowSeconds + (bytes + this.link.frameOverheadBytes) / this.bytesPerSecond;
      this.heldBytes -= bytes;
      this.heldPackets--;
      this.busyUntilSeconds = doneSeconds;
      accounts.countSend(
        packets.flow[packet],
        bytes,
        nowSeconds - packets.arrivalSeconds[packet],
        doneSeconds,
      );
      this.outlet.onSend(packet, doneSeconds);
      this.release(packet);
    }
    this.nextSendSeconds = packet === NO_PACKET || this.heldPackets === 0 ? Infinity : this.busyUntilSeconds;
    accounts.setLevels(this.heldBytes, this.policy.bufferBytes);
  }

  backlogBytes(nowSeconds: number): number {
    return this.heldBytes + Math.max(0, this.busyUntilSeconds - nowSeconds) * this.bytesPerSecond;
  }

  dropHeld(packet: PacketId): void {
    this.heldBytes -= this.packets.bytes[packet];
    this.heldPackets--;
    this.accounts.countDrop();
    this.release(packet);
  }

  mark(packet: PacketId): boolean {
    if ((this.packets.trafficClass[packet] & ECN_BITS) === 0) return false;
    this.packets.trafficClass[packet] |= ECN_BITS;
    this.accounts.countMark();
    return true;
  }

  private release(packet: PacketId): void {
    this.outlet.onLeave?.(packet);
    this.packets.release(packet);
  }
}
