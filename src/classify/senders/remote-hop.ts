import { median } from "../../units/statistics.js";
import type { Flow } from "../measurement.js";
import { meanBytesPerSecond, type FlowHistory } from "./flow-history.js";
import type { Epoch } from "./window-rounds.js";

/** Long enough to even out delayed ACKs, and short enough to fit between two losses. */
const SPAN_SEGMENTS = 6;
/** An ACK for two segments lets out three, and one more may be on the wire. */
const MIN_BUFFER_FRAMES = 4;
/** A hop that is a flow's bottleneck is busy most of the time. Faster spans are bursts through a shared or lossy one. */
const MIN_BUSY_SHARE = 0.7;

/** Slow start doubles a window of 10 segments to over 1,000 within this many round trips. */
const SLOW_START_ROUNDS = 8;
const MIN_REMOTE_DROPS = 3;

/**
 * Whether a flow met a limit elsewhere. One that ended in slow start met none, whatever its class. One that loses a
 * good part of its packets elsewhere is held there too, though it is this link that limits it today.
 */
export function hasRemoteLimit(flow: Flow, history: FlowHistory, epochs: readonly Epoch[]): boolean {
  if (flow.class === "lbp") return flow.remoteDrops >= Math.max(MIN_REMOTE_DROPS, flow.localDrops / 2);
  const isLossFree = flow.remoteDrops === 0 && epochs.length === 1;
  const endedInSlowStart =
    isLossFree && history.openSeconds !== null && epochs[0].windows.length <= SLOW_START_ROUNDS;
  return flow.class === "rbp" && !endedInSlowStart;
}

/** The rates, in segments a second, at which runs of ACKs with no loss among them came back. */
function deliveryRates({ acks, segmentBytes }: FlowHistory): number[] {
  const rates: number[] = [];
  for (let first = 0, ack = 0; ack < acks.ackedByte.length; ack++) {
    if (acks.signalsCongestion[ack]) first = ack + 1;
    if (first >= ack) continue;
    const segments = (acks.ackedByte[ack] - acks.ackedByte[first]) / segmentBytes;
    if (segments < SPAN_SEGMENTS) continue;
    rates.push(segments / (acks.timeSeconds[ack] - acks.timeSeconds[first]));
    first++;
  }
  return rates;
}

/**
 * The slower hop that limits a flow elsewhere. Its rate is that at which it delivers while busy. Its buffer is what the
 * window holds at a loss beyond what the path does, which includes the wait in this link's queue.
 */
export function remoteHopOf(
  history: FlowHistory,
  epochs: readonly Epoch[],
  queueDelaySeconds: number,
): { bitsPerSecond: number; bufferBytes: number } {
  const { segmentBytes, frameBytes, rttSeconds } = history;
  const meanRate = meanBytesPerSecond(history) / segmentBytes;
  const busyRate = median(deliveryRates(history));
  const rate = busyRate > meanRate ? Math.min(busyRate, meanRate / MIN_BUSY_SHARE) : meanRate;

  const pathSegments = rate * (rttSeconds + queueDelaySeconds);
  const atLoss = epochs.map((epoch) => epoch.windowAtLoss).filter((window) => window > 0);
  const heldSegments = atLoss.length > 0 ? median(atLoss) - 0.5 - pathSegments : pathSegments;
  return {
    bitsPerSecond: rate * frameBytes * 8,
    bufferBytes: Math.max(MIN_BUFFER_FRAMES, Math.round(heldSegments)) * frameBytes,
  };
}
