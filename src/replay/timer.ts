import { WAKES_TIMER } from "./message.js";
import type { Scheduler } from "./scheduler.js";

export interface TimerOwner {
  onTimer(timer: Timer): void;
}

/** A timer that costs nothing to put off or to clear: it wakes at the old time, and goes back to sleep. */
export class Timer {
  dueSeconds = Infinity;
  private wakeSeconds = Infinity;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly owner: TimerOwner,
  ) {}

  set(dueSeconds: number): void {
    this.dueSeconds = dueSeconds;
    if (dueSeconds < this.wakeSeconds) this.sleep();
  }

  clear(): void {
    this.dueSeconds = Infinity;
  }

  wake(): void {
    const { nowSeconds } = this.scheduler;
    if (nowSeconds !== this.wakeSeconds) return;
    this.wakeSeconds = Infinity;
    if (this.dueSeconds <= nowSeconds) {
      this.dueSeconds = Infinity;
      this.owner.onTimer(this);
    } else if (this.dueSeconds !== Infinity) this.sleep();
  }

  private sleep(): void {
    const message = this.scheduler.take();
    message.kind = WAKES_TIMER;
    message.timer = this;
    message.seconds = this.wakeSeconds = Math.max(this.dueSeconds, this.scheduler.nowSeconds);
    this.scheduler.add(message);
  }
}
