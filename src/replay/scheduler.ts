import { clamp } from "../units/statistics.js";
import { Message } from "./message.js";

/** One turn of the wheel outlasts most RTTs and timers. A later message waits in its slot for another turn. */
const TURN_SECONDS = 0.5;
const MIN_TICK_SECONDS = 1e-6;
const MAX_TICK_SECONDS = 1e-3;
const MAX_SLOT_BITS = 18;

/**
 * The clock and the pending messages, as a calendar queue (Brown, "Calendar queues"). With a tick of about one
 * frame's time a slot holds few messages, so the cost of each does not grow with the number of flows.
 * Messages that are due at the same time come out in the order in which they went in.
 */
export class Scheduler {
  nowSeconds = NaN;
  private readonly originSeconds: number = NaN;
  private readonly ticksPerSecond: number = NaN;
  private readonly slotMask: number = 0;
  /** Each slot is a list with the latest addition first. */
  private readonly slots: (Message | null)[];
  /** A bit for each slot that holds a message. */
  private readonly occupied: Int32Array;
  private tick = 0;
  /** The messages of the current tick, in time order. */
  private due: Message | null = null;
  private pending = 0;
  private free: Message | null = null;

  constructor(originSeconds: number, frameSeconds: number) {
    this.nowSeconds = this.originSeconds = originSeconds;
    this.ticksPerSecond = 1 / clamp(frameSeconds, MIN_TICK_SECONDS, MAX_TICK_SECONDS);
    const slotCount = 1 << Math.min(MAX_SLOT_BITS, Math.ceil(Math.log2(TURN_SECONDS * this.ticksPerSecond)));
    this.slotMask = slotCount - 1;
    this.slots = new Array<Message | null>(slotCount).fill(null);
    this.occupied = new Int32Array(slotCount >> 5);
  }

  /** A message whose fields hold whatever its last use left in them. */
  take(): Message {
    const message = this.free;
    if (message === null) return new Message();
    this.free = message.next;
    return message;
  }

  release(message: Message): void {
    message.next = this.free;
    this.free = message;
  }

  /** Schedules the message for its `seconds`, which must not be in the past. */
  add(message: Message): void {
    this.pending++;
    const tick = this.tickOf(message.seconds);
    if (tick <= this.tick) return this.addDue(message);
    const slot = tick & this.slotMask;
    message.next = this.slots[slot];
    this.slots[slot] = message;
    this.occupied[slot >> 5] |= 1 << slot;
  }

  /** Takes out the earliest message and sets the clock to its time, if that is before the limit. */
  nextBefore(limitSeconds: number): Message | null {
    if (this.due === null) this.turnTo(this.tickOf(limitSeconds));
    const message = this.due;
    if (message === null || message.seconds >= limitSeconds) return null;
    this.due = message.next;
    this.pending--;
    this.nowSeconds = message.seconds;
    return message;
  }

  private tickOf(seconds: number): number {
    return Math.floor((seconds - this.originSeconds) * this.ticksPerSecond);
  }

  private addDue(message: Message): void {
    let before: Message | null = null;
    let after = this.due;
    for (; after !== null && after.seconds <= message.seconds; after = after.next) before = after;
    message.next = after;
    if (before === null) this.due = message;
    else before.next = message;
  }

  /** Moves on to the next tick that has messages, but not past `lastTick`. */
  private turnTo(lastTick: number): void {
    let tick = this.pending === 0 ? lastTick : this.tick;
    while (tick < lastTick) {
      const slot = (tick + 1) & this.slotMask;
      const ahead = this.occupied[slot >> 5] >> slot;
      tick += ahead === 0 ? 32 - (slot & 31) : 32 - Math.clz32(ahead & -ahead);
      if (ahead !== 0 && tick <= lastTick && this.openSlot(tick)) break;
    }
    this.tick = Math.min(tick, lastTick);
  }

  /** Sorts the slot's messages of this turn into `due`, and tells whether there were any. */
  private openSlot(tick: number): boolean {
    const slot = tick & this.slotMask;
    let message = this.slots[slot];
    let lastKept: Message | null = null;
    let due: Message | null = null;
    this.slots[slot] = null;
    while (message !== null) {
      const following: Message | null = message.next;
      if (this.tickOf(message.seconds) > tick) {
        message.next = null;
        if (lastKept === null) this.slots[slot] = message;
        else lastKept.next = message;
        lastKept = message;
      } else if (due === null || message.seconds <= due.seconds) {
        message.next = due;
        due = message;
      } else {
        let before: Message = due;
        while (before.next !== null && before.next.seconds < message.seconds) before = before.next;
        message.next = before.next;
        before.next = message;
      }
      message = following;
    }
    if (lastKept === null) this.occupied[slot >> 5] &= ~(1 << slot);
    this.due = due;
    return due !== null;
  }
}
