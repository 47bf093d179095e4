import type { Tap } from "../classify/measurement.js";
import { Calendar } from "./calendar.js";
import type { PacketId } from "./packet-pool.js";
import type { RecordId, Records } from "./records.js";
import type { TapListener, TappedPacket } from "./tapped-packet.js";

/** Puts a tap's packets into time order. Flows run ahead of each other, so they do not come in that order. */
export class TapBuffer {
  readonly side: Tap;
  private readonly calendar: Calendar;
  /** The headers of the simulation's packets from the queue on; none for a recorded packet. */
  readonly carried = new Map<PacketId, TappedPacket | undefined>();
  /** The packets that go with the records of a calendar, by their links. */
  private readonly kept: TappedPacket[] = [];
  private readonly freeKeys: number[] = [];

  constructor(
    private readonly listener: TapListener,
    originSeconds: number,
    frameSeconds: number,
  ) {
    this.side = listener.side;
    this.calendar = new Calendar(originSeconds, frameSeconds);
  }

  /** Holds the packet for a record of a calendar, until `takeKept` is called on it. */
  keep(records: Records, record: RecordId, packet: TappedPacket): void {
    const key = this.freeKeys.pop() ?? this.kept.length;
    this.kept[key] = packet;
    records.setLink(record, key);
  }

  takeKept(records: Records, record: RecordId): TappedPacket {
    this.freeKeys.push(records.link(record));
    return this.kept[records.link(record)];
  }

  add(packet: TappedPacket): void {
    const { calendar } = this;
    this.keep(calendar.records, calendar.add(packet.seconds), packet);
  }

  showBefore(limitSeconds: number): void {
    const { calendar } = this;
    while (calendar.hasBefore(limitSeconds))
      this.listener.onPacket(this.takeKept(calendar.records, calendar.take()));
  }
}
