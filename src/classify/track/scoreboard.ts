export const Segment = {
  SEEN_ONCE: 0,
  /** Skipped by the sequence numbers and not seen since. */
  HOLE: 1,
  /** Seen again or seen late, so its ACK gives no RTT (Karn's rule). */
  RESENT: 2,
} as const;

const END = 0;
const TIME = 1;
const EARLIEST = 2;
const STATE = 3;
const FIELDS = 4;
const FIRST_SLOTS = 16;
/** Without ACKs nothing leaves the board, so a full board forgets segments too old to be sent again. */
const MAX_AGE_SECONDS = 4;
const MAX_SLOTS = 1 << 18;
const NO_SLOTS: number[] = [];

/** A flow's unacknowledged segments in sequence order, without gaps. Positions count bytes and never wrap. */
export class Scoreboard {
  /** Segments are numbered from the flow's start; those from `first` up to `next` are on the board. */
  first = 0;
  next = 0;
  /** Where segment `first` starts. */
  private start = 0;
  private mask = -1;
  private ring = NO_SLOTS;

  push(end: number, state: number, earliestSeconds: number, timeSeconds: number): void {
    if (this.next - this.first > this.mask) this.makeRoom(timeSeconds);
    const at = (this.next++ & this.mask) * FIELDS;
    const { ring } = this;
    ring[at + END] = end;
    ring[at + TIME] = timeSeconds;
    ring[at + EARLIEST] = earliestSeconds;
    ring[at + STATE] = state;
  }

  dropFirst(): void {
    this.start = this.endOf(this.first++);
  }

  /** Empties the board and frees its memory. The next segment starts at `position`. */
  restartAt(position: number): void {
    this.first = this.next = 0;
    this.start = position;
    this.mask = -1;
    this.ring = NO_SLOTS;
  }

  startOf(segment: number): number {
    return segment === this.first ? this.start : this.endOf(segment - 1);
  }

  endOf(segment: number): number {
    return this.ring[(segment & this.mask) * FIELDS + END];
  }

  /** When it last passed the tap; for a hole, when the packet after it did. */
  timeOf(segment: number): number {
    return this.ring[(segment & this.mask) * FIELDS + TIME];
  }

  /** For a hole, when the packet before it passed the tap. */
  earliestOf(segment: number): number {
    return this.ring[(segment & this.mask) * FIELDS + EARLIEST];
  }

  stateOf(segment: number): number {
    return this.ring[(segment & this.mask) * FIELDS + STATE];
  }

  markResent(segment: number, timeSeconds: number): void {
    const at = (segment & this.mask) * FIELDS;
    this.ring[at + TIME] = timeSeconds;
    this.ring[at + STATE] = Segment.RESENT;
  }

  /** The first segment that starts at `position` or later; `next` if there is none. */
  firstFrom(position: number): number {
    let low = this.first;
    let high = this.next;
    while (low < high) {
      const middle = low + ((high - low) >> 1);
      if (this.startOf(middle) < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private makeRoom(timeSeconds: number): void {
    const slots = this.mask + 1;
    if (slots === MAX_SLOTS || (slots > 0 && timeSeconds - this.timeOf(this.first) > MAX_AGE_SECONDS)) {
      this.dropFirst();
      return;
    }
    // With the ring laid twice end to end, every segment is in its place under the wider mask.
    this.ring = slots === 0 ? new Array<number>(FIRST_SLOTS * FIELDS).fill(NaN) : this.ring.concat(this.ring);
    this.mask = this.ring.length / FIELDS - 1;
  }
}
