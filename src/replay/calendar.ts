import { withRoom } from "../units/room.js";
import { clamp } from "../units/statistics.js";
import { RecordLists } from "./record-lists.js";
import { INDEX_MASK, NO_RECORD, type RecordId } from "./records.js";

/** One turn of the wheel outlasts most RTTs. A later record waits in its slot for another turn. */
const TURN_SECONDS = 0.25;
const FRAMES_PER_TICK = 12;
const MIN_TICK_SECONDS = 4e-6;
const MAX_TICK_SECONDS = 4e-3;

/** Adds a record to the sorted ones from `start` up to `end`, after any of the same time. */
const insertByTime = (
  sorted: Int32Array,
  start: number,
  end: number,
  record: RecordId,
  times: Float64Array,
): void => {
  const seconds = times[record];
  let place = end & INDEX_MASK;
  for (let before; place > start && times[(before = sorted[place - 1])] > seconds; place--)
    sorted[place] = before;
  sorted[place] = record;
};

/**
 * Records in time order, as a calendar queue (Brown, "Calendar queues"). With a tick of some frames' time a slot holds
 * few records, so the cost of each does not grow with the number of flows. Records of one time come out in the order
 * in which they went in.
 */
export class Calendar {
  /** A list for each slot, and one more for the current tick. */
  readonly records: RecordLists;
  private readonly originSeconds: number = NaN;
  private readonly ticksPerSecond: number = NaN;
  private readonly slots: number = 0;
  private tick = -0; // never a small integer, so that V8 does not test for one at each step
  /** How far `turn` may go. As an argument it would be boxed. */
  private lastTick = NaN;
  /** A bit for each slot that holds a record, so that an idle link is crossed quickly. */
  private readonly occupied: Int32Array;
  private waiting = 0;
  /** The records of the current tick, in time order. Those before `nextDue` have been taken. */
  private due = new Int32Array(1);
  private nextDue = 0;
  private dueCount = 0;
  /** The time of the next of them; Infinity if there is none. */
  private dueSeconds = Infinity;

  constructor(originSeconds: number, frameSeconds: number) {
    this.originSeconds = originSeconds;
    this.ticksPerSecond = 1 / clamp(FRAMES_PER_TICK * frameSeconds, MIN_TICK_SECONDS, MAX_TICK_SECONDS);
    this.slots = 1 << Math.ceil(Math.log2(TURN_SECONDS * this.ticksPerSecond));
    this.records = new RecordLists(this.slots + 1);
    this.occupied = new Int32Array(this.slots >> 5);
  }

  /** Returns a record for the caller to fill. Its time must not be before that of the last one taken. */
  add(seconds: number): RecordId {
    const tick = this.tickOf(seconds);
    const isDue = tick <= this.tick;
    const slot = tick & (this.slots - 1);
    const record = this.records.append(isDue ? this.slots : slot);
    this.records.setSeconds(record, seconds);
    if (isDue) this.addDue(record);
    else {
      this.occupied[slot >> 5] |= 1 << slot;
      this.waiting++;
    }
    return record;
  }

  /** Whether the earliest record is before the limit. */
  hasBefore(limitSeconds: number): boolean {
    if (this.dueSeconds !== Infinity) return this.dueSeconds < limitSeconds;
    this.lastTick = this.tickOf(limitSeconds);
    if (this.tick < this.lastTick) this.turn();
    return this.dueSeconds < limitSeconds;
  }

  /** Takes out the record that `hasBefore` has found. It can be read until the next call of that. */
  take(): RecordId {
    const { due } = this;
    const next = ++this.nextDue;
    if (next < this.dueCount) this.dueSeconds = this.records.seconds(due[next]);
    else this.dueSeconds = Infinity;
    return due[next - 1];
  }

  private tickOf(seconds: number): number {
    return Math.floor((seconds - this.originSeconds) * this.ticksPerSecond);
  }

  private addDue(record: RecordId): void {
    if (this.dueCount === this.due.length) this.due = withRoom(this.due, this.dueCount + 1);
    insertByTime(this.due, this.nextDue, this.dueCount++, record, this.records.times);
    this.dueSeconds = this.records.seconds(this.due[this.nextDue]);
  }

  /** Moves on to the next tick that has records, but not past `lastTick`. */
  private turn(): void {
    const { lastTick } = this;
    while (this.tick < lastTick) {
      const slot = (this.tick + 1) & (this.slots - 1);
      const ahead = this.occupied[slot >> 5] >> slot;
      const tick = this.tick + (ahead === 0 ? 32 - (slot & 31) : 32 - Math.clz32(ahead & -ahead));
      this.tick = this.waiting === 0 || tick > lastTick ? lastTick : tick;
      if (ahead === 0 || tick > lastTick) continue;
      this.openSlot();
      if (this.dueCount > 0) return;
    }
  }

  private openSlot(): void {
    const { records, slots, tick } = this;
    const slot = tick & (slots - 1);
    records.replace(slots, slot);
    if (this.due.length < this.waiting) this.due = withRoom(this.due, this.waiting);
    const { due } = this;
    // Clear of any rounding: a record is of this tick, or whole turns later.
    const laterSeconds = this.originSeconds + (tick + slots / 2) / this.ticksPerSecond;
    let count = 0;
    for (let record = records.first(slots); record !== NO_RECORD; record = records.after(slots, record)) {
      if (records.seconds(record) < laterSeconds) insertByTime(due, 0, count++, record, records.times);
      else records.copy(records.append(slot), records, record);
    }
    if (records.first(slot) === NO_RECORD) this.occupied[slot >> 5] &= ~(1 << slot);
    this.nextDue = 0;
    this.dueCount = count;
    this.waiting -= count;
    if (count > 0) this.dueSeconds = records.seconds(due[0]);
  }
}
