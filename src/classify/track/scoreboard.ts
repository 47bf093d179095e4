import type { Packet } from "../../pcap/packet.js";
import { withRoom } from "./room.js";

/** A segment's mark. Any other mark makes it a hole, and is the time at which the packet before it passed the tap. */
export const SEEN_ONCE = -Infinity;
/** Seen again or seen late, so its ACK gives no RTT (Karn's rule). */
const RESENT = Infinity;

const END = 0;
const TIME = 1;
const MARK = 2;
const FIELDS = 3;
const FIRST_SLOTS = 8;
/** Without ACKs nothing leaves the board, so a full board forgets segments too old to be sent again. */
const MAX_AGE_SECONDS = 4;
const MAX_SLOTS = 1 << 18;

/** The memory of all scoreboards: rings whose sizes are powers of two, used again once freed. */
export class Rings {
  values = new Float64Array(1 << 16);
  private used = 0;
  private readonly freeBySize: number[][] = Array.from({ length: 32 }, () => []);

  take(slots: number): number {
    const free = this.freeBySize[Math.clz32(slots)].pop();
    if (free !== undefined) return free;
    this.used += slots * FIELDS;
    this.values = withRoom(this.values, this.used);
    return this.used - slots * FIELDS;
  }

  free(ring: number, slots: number): void {
    if (slots > 0) this.freeBySize[Math.clz32(slots)].push(ring);
  }
}

/** A flow's unacknowledged segments in sequence order, without gaps: those numbered `first` up to `next`. */
export class Scoreboard {
  first = 0;
  next = 0;
  /** The position at which the first segment starts. */
  start = 0;
  private ring = 0;
  private mask = -1;

  constructor(private readonly rings: Rings) {}

  /** Where the segment's fields are; valid until the next `push`. */
  private slotOf(segment: number): number {
    return (this.ring + (segment & this.mask) * FIELDS) | 0;
  }

  push(end: number, mark: number, packet: Packet): void {
    if (this.next - this.first > this.mask) this.makeRoom(packet);
    const at = this.slotOf(this.next++);
    const { values } = this.rings;
    values[at + END] = end;
    values[at + TIME] = packet.timeSeconds;
    values[at + MARK] = mark;
  }

  /** Empties the board and frees its memory. The next segment starts at `position`. */
  restartAt(position: number): void {
    this.rings.free(this.ring, this.mask + 1);
    this.first = this.next = 0;
    this.start = position;
    this.mask = -1;
  }

  startOf(segment: number): number {
    return segment === this.first ? this.start : this.endOf(segment - 1);
  }

  endOf(segment: number): number {
    return this.rings.values[this.slotOf(segment) + END];
  }

  /** When it last passed the tap; for a hole, when the packet after it did. */
  timeOf(segment: number): number {
    return this.rings.values[this.slotOf(segment) + TIME];
  }

  markOf(segment: number): number {
    return this.rings.values[this.slotOf(segment) + MARK];
  }

  isHole(segment: number): boolean {
    return Number.isFinite(this.markOf(segment));
  }

  markResent(segment: number, packet: Packet): void {
    const at = this.slotOf(segment);
    this.rings.values[at + TIME] = packet.timeSeconds;
    this.rings.values[at + MARK] = RESENT;
  }

  /** Takes off the segments that end by `position` and were seen once. Returns when the last of them passed, or NaN. */
  dropSeenOnce(position: number): number {
    const { values } = this.rings;
    let sentSeconds = NaN;
    for (; this.first < this.next; this.first++) {
      const at = this.slotOf(this.first);
      if (values[at + END] > position || values[at + MARK] !== SEEN_ONCE) break;
      this.start = values[at + END];
      sentSeconds = values[at + TIME];
    }
    return sentSeconds;
  }

  dropFirst(): void {
    this.start = this.endOf(this.first++);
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

  private makeRoom({ timeSeconds }: Packet): void {
    const { rings } = this;
    const slots = this.mask + 1;
    if (slots === MAX_SLOTS || (slots > 0 && timeSeconds - this.timeOf(this.first) > MAX_AGE_SECONDS)) {
      this.dropFirst();
      return;
    }
    const larger = Math.max(FIRST_SLOTS, 2 * slots);
    const old = this.ring;
    const ring = rings.take(larger);
    // With the old ring laid twice end to end, every segment is in its place under the wider mask.
    for (let half = 0; half < 2 && slots > 0; half++) {
      rings.values.copyWithin(ring + half * slots * FIELDS, old, old + slots * FIELDS);
    }
    rings.free(old, slots);
    this.ring = ring;
    this.mask = larger - 1;
  }
}
