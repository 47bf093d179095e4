/** A packet at the queue: an index into the pool's columns, so that a run allocates nothing for each packet. */
export type PacketId = number;
export const NO_PACKET: PacketId = -1;

function doubled<Column extends Int32Array | Float64Array>(column: Column): Column {
  const larger = new (column.constructor as new (length: number) => Column)(column.length * 2);
  larger.set(column);
  return larger;
}

/**
 * The packets that a queue holds. The columns are replaced as the pool grows, so read them anew each time. They start
 * with one row, since V8 throws away code that it compiled while they had never changed.
 */
export class PacketPool {
  bytes = new Int32Array(1);
  /** An index into the workload's flows. */
  flow = new Int32Array(1);
  /** Numbers the pairs of addresses from 0. */
  hostPair = new Int32Array(1);
  /** The DSCP and ECN bits. */
  trafficClass = new Int32Array(1);
  arrivalSeconds = new Float64Array(1);
  /** The simulation's own record of the packet. No concern of a policy's. */
  record = new Int32Array(1);
  /** Links the packets of one `PacketList`, and the free ones. */
  next = new Int32Array(1);
  private firstFree = NO_PACKET;
  private used = 0;

  take(): PacketId {
    const packet = this.firstFree;
    if (packet !== NO_PACKET) {
      this.firstFree = this.next[packet];
      return packet;
    }
    if (this.used === this.next.length) this.grow();
    return this.used++;
  }

  release(packet: PacketId): void {
    this.next[packet] = this.firstFree;
    this.firstFree = packet;
  }

  private grow(): void {
    this.bytes = doubled(this.bytes);
    this.flow = doubled(this.flow);
    this.hostPair = doubled(this.hostPair);
    this.trafficClass = doubled(this.trafficClass);
    this.arrivalSeconds = doubled(this.arrivalSeconds);
    this.record = doubled(this.record);
    this.next = doubled(this.next);
  }
}

/** A first-in, first-out list of pooled packets. */
export class PacketList {
  first = NO_PACKET;
  bytes = 0;
  private last = NO_PACKET;

  constructor(private readonly pool: PacketPool) {}

  push(packet: PacketId): void {
    this.pool.next[packet] = NO_PACKET;
    if (this.first === NO_PACKET) this.first = packet;
    else this.pool.next[this.last] = packet;
    this.last = packet;
    this.bytes += this.pool.bytes[packet];
  }

  shift(): PacketId {
    const packet = this.first;
    if (packet === NO_PACKET) return packet;
    this.first = this.pool.next[packet];
    this.bytes -= this.pool.bytes[packet];
    return packet;
  }
}
