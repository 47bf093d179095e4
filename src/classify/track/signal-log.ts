/** How a congestion signal showed at the tap. */
export const Signal = {
  /** A hole that a retransmission filled. */
  LOST_BEFORE_TAP: 0,
  /** A segment that was seen, then seen again. */
  LOST_AFTER_TAP: 1,
  /** A packet that carried an ECN mark. */
  MARKED_BEFORE_TAP: 2,
  /** An ECN echo for packets that passed the tap unmarked. */
  MARKED_AFTER_TAP: 3,
  /** A packet that entered the queue and never left, in a capture of both its sides. */
  DROPPED_HERE: 4,
  /** A retransmission that proved needless. */
  WITHDRAWN: 5,
  /** A loss before the tap that left no hole. It is read from the sender's timing, so its own time is rough. */
  PRESUMED_LOST: 6,
} as const;
export type SignalKind = (typeof Signal)[keyof typeof Signal];

export function isMark(kind: SignalKind): boolean {
  return kind === Signal.MARKED_BEFORE_TAP || kind === Signal.MARKED_AFTER_TAP;
}

export function isBeforeTap(kind: SignalKind): boolean {
  return (
    kind === Signal.LOST_BEFORE_TAP || kind === Signal.PRESUMED_LOST || kind === Signal.MARKED_BEFORE_TAP
  );
}

/** Every loss and ECN mark of one direction, in the order found. */
export class SignalLog {
  readonly kind: SignalKind[] = [];
  readonly flowId: number[] = [];
  /** The packet passed the tap, or would have, between these times. */
  readonly earliestSeconds: number[] = [];
  readonly latestSeconds: number[] = [];

  get length(): number {
    return this.kind.length;
  }

  /** Returns the signal's index. */
  add(kind: SignalKind, flowId: number, earliestSeconds: number, latestSeconds: number): number {
    this.flowId.push(flowId);
    this.earliestSeconds.push(earliestSeconds);
    this.latestSeconds.push(latestSeconds);
    return this.kind.push(kind) - 1;
  }
}
