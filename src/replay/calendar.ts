import { clamp } from "../units/statistics.js";
import { NO_RECORD, type RecordId, type Records } from "./records.js";

/** One turn of the wheel outlasts most RTTs. A later record waits in its slot for another turn. */
const TURN_SECONDS = 0.25;
const MIN_TICK_SECONDS = 1e-6;
const MAX_TICK_SECONDS = 1e-3;

/**
 * Records in time order, as a calendar queue (Brown, "Calendar queues"). With a tick of about one frame's time a slot
 * holds few records, so the cost of each does not grow with the number of flows. Records of one time come out in the
 * order in which they went in.
 */
export class Calendar {
  private readonly originSeconds: number = NaN;
  private readonly ticksPerSecond: number = NaN;
  private readonly slotMask: number = 0;
  /** Each slot is a list with the latest addition first. */
  private readonly slots: Int32Array;
  /** A bit for each slot that holds a record. */
  private readonly occupied: Int32Array;
  private tick = 0;
  /** The records of the current tick, in time order. */
  private due = NO_RECORD;
  private occupiedSlots = 0;

  constructor(
    private readonly records: Records,
    originSeconds: number,
    frameSeconds: number,
  ) {
    this.originSeconds = originSeconds;
    this.ticksPerSecond = 1 / clamp(frameSeconds, MIN_TICK_SECONDS, MAX_TICK_SECONDS);
    const slotCount = 1 << Math.ceil(Math.log2(TURN_SECONDS * this.ticksPerSecond));
    this.slotMask = slotCount - 1;
    this.slots = new Int32Array(slotCount).fill(NO_RECORD);
    this.occupied = new Int32Array(slotCount >> 5);
  }

  /** Files the record under its time, which must not be before that of the last one taken. */
  add(record: RecordId): void {
    const tick = this.tickOf(this.records.seconds(record));
    if (tick <= this.tick) return this.addDue(record);
    const slot = tick & this.slotMask;
    const others = this.slots[slot];
    this.records.setNext(record, others);
    this.slots[slot] = record;
    if (others !== NO_RECORD) return;
    this.occupied[slot >> 5] |= 1 << slot;
    this.occupiedSlots++;
  }

  /** Takes out the earliest record, if it is before the limit. */
  takeBefore(limitSeconds: number): RecordId {
    if (this.due === NO_RECORD) this.turnTo(this.tickOf(limitSeconds));
    const record = this.due;
    if (record === NO_RECORD || this.records.seconds(record) >= limitSeconds) return NO_RECORD;
    this.due = this.records.next(record);
    return record;
  }

  private tickOf(seconds: number): number {
    return Math.floor((seconds - this.originSeconds) * this.ticksPerSecond);
  }

  private addDue(record: RecordId): void {
    const { records } = this;
    const seconds = records.seconds(record);
    let before = NO_RECORD;
    let after = this.due;
    for (; after !== NO_RECORD && records.seconds(after) <= seconds; after = records.next(after))
      before = after;
    records.setNext(record, after);
    if (before === NO_RECORD) this.due = record;
    else records.setNext(before, record);
  }

  /** Moves on to the next tick that has records, but not past `lastTick`. */
  private turnTo(lastTick: number): void {
    let { tick } = this;
    if (tick >= lastTick) return;
    while (tick < lastTick && this.occupiedSlots > 0) {
      const slot = (tick + 1) & this.slotMask;
      const ahead = this.occupied[slot >> 5] >> slot;
      tick += ahead === 0 ? 32 - (slot & 31) : 32 - Math.clz32(ahead & -ahead);
      if (ahead === 0 || tick > lastTick) continue;
      this.tick = tick;
      this.openSlot();
      if (this.due !== NO_RECORD) return;
    }
    this.tick = lastTick;
  }

  /** Sorts the current slot's records of this turn into `due`. */
  private openSlot(): void {
    const { records, slots, tick } = this;
    const slot = tick & this.slotMask;
    let record = slots[slot];
    let lastKept = NO_RECORD;
    let due = NO_RECORD;
    slots[slot] = NO_RECORD;
    while (record !== NO_RECORD) {
      const following = records.next(record);
      const seconds = records.seconds(record);
      let before = lastKept;
      let after = NO_RECORD;
      if (this.tickOf(seconds) > tick) {
        if (lastKept === NO_RECORD) slots[slot] = record;
        lastKept = record;
      } else {
        before = NO_RECORD;
        for (
          after = due;
          after !== NO_RECORD && records.seconds(after) < seconds;
          after = records.next(after)
        ) {
          before = after;
        }
        if (before === NO_RECORD) due = record;
      }
      records.setNext(record, after);
      if (before !== NO_RECORD) records.setNext(before, record);
      record = following;
    }
    this.due = due;
    if (lastKept !== NO_RECORD) return;
    this.occupied[slot >> 5] &= ~(1 << slot);
    this.occupiedSlots--;
  }
}
