import { seriesQuantile } from "../../base/order-statistics.js";
import { clamp } from "../../base/statistics.js";
import { isFullSegment, type FlowHistory } from "./flow-history.js";

const MIN_PAIRS = 4;
/** Pairs that one link has spaced agree this closely. Those that a sender has paced do not. */
const SAME_GAP = 1.25;

/**
 * The rate of the slowest link before the queue, from the gap within pairs of segments that were sent back to back.
 * It needs arrival times, so an ingress tap. Null where the pairs are too few, or closer than the capture's clock tells.
 */
export function accessRateOf(history: FlowHistory, capacityBitsPerSecond: number): number | null {
  const { arrivalSeconds, lastAck } = history.segments;
  const gaps: number[] = [];
  for (let segment = 1; segment < lastAck.length; segment++) {
    if (lastAck[segment] !== lastAck[segment - 1] || !isFullSegment(history, segment)) continue;
    gaps.push(arrivalSeconds[segment] - arrivalSeconds[segment - 1]);
  }
  const gap = seriesQuantile(gaps, 0.1);
  if (gaps.length < MIN_PAIRS || gap <= 0) return null;
  const bitsPerSecond = (history.frameBytes * 8) / gap;
  return bitsPerSecond > capacityBitsPerSecond || seriesQuantile(gaps, 0.5) <= SAME_GAP * gap
    ? bitsPerSecond
    : null;
}

/** For a capture in which no flow shows its access rate: ten times the link, within the usual hosts' 1 to 10 Gb/s. */
export function defaultAccessRate(capacityBitsPerSecond: number): number {
  return Math.max(capacityBitsPerSecond, clamp(10 * capacityBitsPerSecond, 1e9, 10e9));
}
