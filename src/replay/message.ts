import type { Path } from "./senders/path.js";
import type { TappedPacket } from "./tapped-packet.js";
import type { Timer } from "./timer.js";

/** What happens when a message comes due. */
export const REACHES_QUEUE = 0;
export const REACHES_SENDER = 1;
export const WAKES_TIMER = 2;
export const PASSES_TAP = 3;

/** A packet on its way, or a timer's wake-up. The scheduler reuses messages, so a run allocates few. */
export class Message {
  seconds = NaN;
  next: Message | null = null;
  kind = REACHES_QUEUE;
  path: Path | null = null;
  timer: Timer | null = null;

  frameBytes = 0;
  trafficClass = 0;
  /** `TcpFlag` bits. */
  flags = 0;
  /** Sequence numbers count segments from 0. In an ACK, this is the next one expected. */
  segment = 0;
  /** The segments that an ACK is the first to report out of order. ACKs are never lost, so once is enough. */
  sackFrom = 0;
  sackTo = 0;
  /** When data was sent; in an ACK, the echo of that (RFC 7323). */
  stampSeconds = NaN;
  /** The packet's headers, only where the run has a tap. */
  tapped: TappedPacket | null = null;
}
