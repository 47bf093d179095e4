import type { Ack } from "../network.js";

/** Finds losses, and brings the window down for them. */
export interface Recovery {
  /** Set when the window is reduced, until the sender has told the receiver so (RFC 3168 §6.1.2). */
  owesWindowReduced: boolean;
  onAck(ack: Ack): void;
  /** Called after each turn of sending, with what it sent. One follows every ACK. */
  onSent(newSegments: number, resentSegments: number, resentFirst: boolean): void;
}

/** What recovery asks of its sender. */
export interface Transmitter {
  /** Sends what the window allows. */
  transmit(): void;
  /** These two send one segment, whatever the congestion window. The first returns false if there is none to send. */
  sendNew(): boolean;
  resend(segment: number): void;
}

/** RFC 5681 §3.2. */
export const DUPLICATE_THRESHOLD = 3;
