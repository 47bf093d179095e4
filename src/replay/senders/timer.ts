export interface Clock {
  readonly nowSeconds: number;
}

export interface TimerOwner {
  onTimer(timer: Timer): void;
}

/** One flow's time and timers. */
export class Timeline implements Clock {
  nowSeconds = NaN;
  /** No timer is due before this. Timers are put off all the time, and it is not kept exact. */
  timersSeconds = Infinity;
  private lastTimer: Timer | null = null;

  addTimer(owner: TimerOwner): Timer {
    return (this.lastTimer = new Timer(this, owner, this.lastTimer));
  }

  /** Fires the earliest timer if it is due by `limitSeconds`, and otherwise makes `timersSeconds` exact. */
  protected fireTimerBy(limitSeconds: number): boolean {
    let earliest: Timer | null = null;
    this.timersSeconds = Infinity;
    for (let timer = this.lastTimer; timer !== null; timer = timer.previous) {
      if (timer.dueSeconds >= this.timersSeconds) continue;
      this.timersSeconds = timer.dueSeconds;
      earliest = timer;
    }
    if (earliest === null || this.timersSeconds > limitSeconds) return false;
    if (this.timersSeconds > this.nowSeconds) this.nowSeconds = this.timersSeconds;
    earliest.clear();
    earliest.owner.onTimer(earliest);
    return true;
  }
}

export class Timer {
  dueSeconds = Infinity;

  constructor(
    private readonly timeline: Timeline,
    readonly owner: TimerOwner,
    readonly previous: Timer | null,
  ) {}

  set(dueSeconds: number): void {
    this.dueSeconds = dueSeconds;
    if (dueSeconds < this.timeline.timersSeconds) this.timeline.timersSeconds = dueSeconds;
  }

  clear(): void {
    this.dueSeconds = Infinity;
  }
}
