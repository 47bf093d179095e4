import type { Packet } from "../../pcap/packet.js";
import type { FlowState } from "./flow-state.js";

const PROBE_SPACING_SECONDS = 0.001;
/** Probes are spaced by this share of the oldest one's age, which keeps a long RTT from piling them up. */
const PROBE_SPACING_SHARE = 1 / 16;
const MAX_PROBES = 128;
/** Nearly every stack ticks in milliseconds. A flow that strays this far from that clock is left out. */
const TICK_SECONDS = 0.001;
const MAX_CLOCK_OFFSET_SECONDS = 2;

/** Remembers the first ACK with a new timestamp: the data that it releases will echo it (RFC 7323 §4.3). */
export function startProbe(flow: FlowState, ack: Packet): void {
  const { timestampValue, timeSeconds } = ack;
  if (timestampValue === flow.lastAckTimestamp) return;
  flow.lastAckTimestamp = timestampValue;
  if (flow.probeCount > 0 && (timeSeconds < flow.nextProbeSeconds || flow.probeCount === MAX_PROBES)) return;
  const probes = (flow.probes ??= []);
  if (flow.probeCount === 0) flow.awaitedEcho = timestampValue;
  probes[2 * flow.probeCount] = timestampValue;
  probes[2 * flow.probeCount++ + 1] = timeSeconds;
  const spacingSeconds = PROBE_SPACING_SECONDS * flow.direction.senderHalves.thinning ** 2;
  flow.nextProbeSeconds =
    timeSeconds + Math.max(spacingSeconds, (timeSeconds - probes[1]) * PROBE_SPACING_SHARE);
}

export function readEcho(flow: FlowState, data: Packet): void {
  const { timestampEcho, timeSeconds } = data;
  if (((timestampEcho - flow.awaitedEcho) | 0) < 0) return;
  const probes = flow.probes!;
  const end = 2 * flow.probeCount;
  let at = 0;
  for (; at < end && ((timestampEcho - probes[at]) | 0) >= 0; at += 2) {
    if (timestampEcho === probes[at])
      flow.addSenderHalf(timeSeconds, Math.max(0, timeSeconds - probes[at + 1]));
  }
  flow.probeCount -= at / 2;
  if (at < end) flow.awaitedEcho = probes[at] | 0;
  for (let to = 0; at < end;) probes[to++] = probes[at++];
}

/** Without ACKs, the sender's clock still shows how the delay from the sender to the tap changes. */
export function readSenderClock(flow: FlowState, data: Packet): void {
  const ticks = (data.timestampValue - flow.firstTimestamp) | 0;
  const offsetSeconds = data.timeSeconds - flow.startSeconds - ticks * TICK_SECONDS;
  if (data.timestampValue !== flow.lastTimestamp && Math.abs(offsetSeconds) < MAX_CLOCK_OFFSET_SECONDS) {
    flow.direction.oneWayDelays.add(data.timeSeconds, offsetSeconds, flow.id);
  }
}
