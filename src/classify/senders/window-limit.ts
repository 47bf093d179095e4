import { quantile } from "../../units/statistics.js";
import { meanBytesPerSecond, type FlowHistory } from "./flow-history.js";
import type { Epoch } from "./window-rounds.js";

/** Losses hold the flight below its limit for a while, so the limit is among the larger flights. */
const LIMIT_QUANTILE = 0.75;
const REACHES_LIMIT = 0.9;
/** Losses and delayed ACKs leave a window-limited flow at least this share of its window's rate. */
const MIN_WINDOW_USE = 0.6;

/**
 * The flight that a window-limited flow keeps to. It may be the sender's buffer that sets it, so the flight tells more
 * than the receiver's window does. Null without ACKs.
 */
export function heldWindowBytes({ segmentBytes }: FlowHistory, epochs: readonly Epoch[]): number | null {
  const windows = epochs.flatMap((epoch) => epoch.windows);
  return windows.length === 0
    ? null
    : Math.round(Math.max(1, quantile(windows, LIMIT_QUANTILE)) * segmentBytes);
}

/** Receivers widen their window as a flow needs it, so the largest one seen is a limit only if the flight stayed at it. */
export function bindingWindowBytes(
  history: FlowHistory,
  epochs: readonly Epoch[],
  receiveWindowBytes: number | null,
): number | null {
  const held = heldWindowBytes(history, epochs);
  if (held === null || receiveWindowBytes === null || held < REACHES_LIMIT * receiveWindowBytes) return null;
  return Math.max(held, receiveWindowBytes);
}

/** A flow far slower than its window allows waits for something else too, such as a receiver that stops reading. */
export function stallsWithin(
  history: FlowHistory,
  windowBytes: number | null,
  loadedRttSeconds: number,
): boolean {
  return (
    windowBytes === null || meanBytesPerSecond(history) * loadedRttSeconds < MIN_WINDOW_USE * windowBytes
  );
}
