/** Steers one connection's `Window`. */
export interface CongestionControl {
  /** Present where it models the path: it then paces, and sets the window in recovery and after idle time too. */
  readonly pacer: Pacer | null;
  /** Called for every ACK, once losses are judged. `mayGrow` tells that it moved on, outside of any reduction. */
  onAck(mayGrow: boolean): void;
  /** Called as a reduction starts, for a loss or a mark. Returns the new slow-start threshold. */
  onCongestion(): number;
  onTimeout?(): void;
  /** The last reduction proved needless. */
  onUndo?(): void;
  /** Sending starts again with nothing in flight. */
  onRestart?(idleSeconds: number): void;
}

export interface Pacer {
  /** Of payload. */
  readonly bytesPerSecond: number;
  readonly minBurstSegments: number;
  /** Called before the scoreboard counts the transmission. */
  onSend(segment: number): void;
  /** The application, not the network, limits what is being sent. */
  onApplicationLimited(): void;
}
