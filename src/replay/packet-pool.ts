import { frameBytesOf, type RecordId, Records, ROW_TIMES, trafficClassOf } from "./records.js";

/** A packet in the pool. While the queue holds it, its `seconds` are those of its arrival. */
export type PacketId = RecordId;
export const NO_PACKET: PacketId = -1;
/** The link of a row that holds no packet. No packet's row starts there. */
const FREE = 0;

/**
 * The packets from the queue on. Rows are handed out round a ring that is at most half full, so the queue reads them in
 * the order in which they lie in memory.
 */
export class PacketPool extends Records {
  private cursor = 0;
  private takenTimes = 0;

  /** `hostPairs` numbers each flow's pair of addresses from 0. */
  constructor(private readonly hostPairs: Int32Array) {
    super();
  }

  bytes(packet: PacketId): number {
    return frameBytesOf(this.header(packet));
  }

  /** The DSCP and ECN bits. */
  trafficClass(packet: PacketId): number {
    return trafficClassOf(this.header(packet));
  }

  hostPair(packet: PacketId): number {
    return this.hostPairs[this.flow(packet)];
  }

  /** Put the packet in a list or release it before taking another: only its link shows that a row is in use. */
  take(): PacketId {
    if (2 * (this.takenTimes += ROW_TIMES) > this.times.length) this.resize(2 * this.times.length);
    const mask = this.times.length - 1;
    let packet = this.cursor;
    do packet = (packet + ROW_TIMES) & mask;
    while (this.link(packet) !== FREE || packet === FREE);
    return (this.cursor = packet);
  }

  release(packet: PacketId): void {
    this.setLink(packet, FREE);
    this.takenTimes -= ROW_TIMES;
  }
}

/** A first-in, first-out list of pooled packets. */
export class PacketList {
  first = NO_PACKET;
  private last = NO_PACKET;

  constructor(protected readonly pool: PacketPool) {}

  push(packet: PacketId): void {
    this.pool.setLink(packet, NO_PACKET);
    if (this.first === NO_PACKET) this.first = packet;
    else this.pool.setLink(this.last, packet);
    this.last = packet;
  }

  shift(): PacketId {
    const packet = this.first;
    if (packet !== NO_PACKET) this.first = this.pool.link(packet);
    return packet;
  }
}
