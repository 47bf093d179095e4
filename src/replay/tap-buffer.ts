import type { Tap } from "../classify/measurement.js";
import { Calendar } from "./calendar.js";
import { NO_HEADER, NO_RECORD, Records, type RecordId } from "./records.js";
import type { TapListener, TappedPacket } from "./tapped-packet.js";

/** Puts a tap's packets into time order. Flows run ahead of each other, so they do not come in that order. */
export class TapBuffer {
  readonly side: Tap;
  /** The headers of the simulation's packets that are on their way. */
  readonly carried = new Map<RecordId, TappedPacket>();
  private readonly records = new Records();
  private readonly calendar: Calendar;
  private readonly waiting = new Map<RecordId, TappedPacket>();

  constructor(
    private readonly listener: TapListener,
    originSeconds: number,
    frameSeconds: number,
  ) {
    this.side = listener.side;
    this.calendar = new Calendar(this.records, originSeconds, frameSeconds);
  }

  add(packet: TappedPacket): void {
    const record = this.records.take(packet.flow, NO_HEADER, 0, packet.seconds, NaN);
    this.waiting.set(record, packet);
    this.calendar.add(record);
  }

  showBefore(limitSeconds: number): void {
    for (let record; (record = this.calendar.takeBefore(limitSeconds)) !== NO_RECORD;) {
      this.listener.onPacket(this.waiting.get(record) as TappedPacket);
      this.records.release(record);
    }
  }
}
