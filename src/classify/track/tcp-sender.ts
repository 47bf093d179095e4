import { Ecn, type Packet, TcpFlag } from "../../pcap/packet.js";
import { type FlowState, Trait } from "./flow-state.js";
import { usualSegmentBytes } from "./offload.js";
import { rememberResend } from "./resends.js";
import { Segment } from "./scoreboard.js";
import { Signal } from "./signal-log.js";
import { readEcho, readSenderClock } from "./timestamps.js";

/** A jump past this many segments is a gap in the capture or a stray packet, not a burst of losses. */
const MAX_HOLE_SEGMENTS = 8192;
/** No retransmission comes this soon where the RTT is unknown. */
const REORDERING_SECONDS = 0.003;
/** Packets in a row with consecutive IP identifications before a gap in them is believed. */
const IP_ID_TRUSTED = 3;
const IP_ID_MAX_TRUST = 32;
const MAX_IP_ID_GAP = 64;
/** A silence of this many RTTs with everything acknowledged is the application's. */
const PAUSE_RTTS = 4;
const PAUSE_SECONDS = 0.1;

/** Follows what a TCP packet says of its own direction: new data, holes and retransmissions. */
export function trackSender(flow: FlowState, packet: Packet): void {
  const { tcpFlags, payloadBytes, timeSeconds } = packet;
  const skippedIds = skippedIpIds(flow, packet);
  let length = payloadBytes;
  if (tcpFlags & (TcpFlag.SYN | TcpFlag.FIN | TcpFlag.RST)) {
    if (tcpFlags & (TcpFlag.FIN | TcpFlag.RST)) flow.traits |= Trait.CLOSED;
    if (tcpFlags & TcpFlag.RST) {
      flow.reverse.traits |= Trait.CLOSED;
      return;
    }
    if (tcpFlags & TcpFlag.SYN && !trackSyn(flow, packet)) return;
    length++;
  } else if (flow.packets === 2 && flow.traits & Trait.OPENED && flow.reverse.packets === 0) {
    flow.addWholeRtt(timeSeconds, timeSeconds - flow.startSeconds);
  }
  if (length === 0) return;

  if (flow.sent < 0) {
    flow.sent = 0;
    flow.nextSequence = packet.sequence;
    flow.firstTimestamp = flow.lastTimestamp = packet.timestampValue;
    flow.lastDataSeconds = flow.firstDataSeconds = timeSeconds;
  }
  const start = flow.positionOf(packet.sequence);
  const end = start + length;
  if (
    payloadBytes === 1 &&
    length === 1 &&
    (flow.window === 0 || (end === flow.sent && end <= flow.acknowledged))
  ) {
    // A window probe or a keep-alive (RFC 9293 §3.8.6.1, §3.8.4) is sent again by design.
    flow.direction.oddities.keepAlives++;
    if (end <= flow.sent) return;
  }

  const holes = start > flow.sent ? addHoles(flow, packet, start) : 0;
  if (skippedIds > holes) addUnseenLosses(flow, packet, skippedIds - holes, holes);
  if (start < flow.sent) trackOldData(flow, packet, start, end);
  if (end > flow.sent) trackNewData(flow, packet, end);
  flow.lastDataSeconds = timeSeconds;

  if (packet.hasTimestamp) {
    flow.traits |= Trait.HAS_TIMESTAMPS;
    if (flow.probeCount > 0) readEcho(flow, packet);
    else if (flow.reverse.packets === 0) readSenderClock(flow, packet);
    if (((packet.timestampValue - flow.lastTimestamp) | 0) > 0) flow.lastTimestamp = packet.timestampValue;
  }
  if (packet.trafficClass & Ecn.CONGESTION_EXPERIENCED) trackEcn(flow, packet);
}

/** False for a repeated SYN, which is as often an absent host as a loss. */
function trackSyn(flow: FlowState, packet: Packet): boolean {
  const { oddities } = flow.direction;
  if (flow.traits & Trait.OPENED) {
    oddities.repeatedSyns++;
    if (flow.board.next > flow.board.first) flow.board.markResent(flow.board.first, packet.timeSeconds);
    return false;
  }
  flow.traits |= Trait.OPENED;
  flow.initialSequence = packet.sequence;
  flow.offeredSegmentBytes = packet.maxSegmentBytes;
  if (packet.windowScale >= 0 || !packet.optionsCut) flow.offeredScale = packet.windowScale;
  if (packet.payloadBytes > 0) oddities.fastOpens++;
  return true;
}

/** The packets that the IP identification says were sent since the last one; -1 if this one was overtaken. */
function skippedIpIds(flow: FlowState, packet: Packet): number {
  const step = ((packet.ipId - flow.lastIpId) << 16) >> 16;
  if (step === 1) {
    flow.lastIpId = packet.ipId;
    if (flow.ipIdTrust < IP_ID_MAX_TRUST) flow.ipIdTrust++;
    return 0;
  }
  const isTrusted = flow.ipIdTrust >= IP_ID_TRUSTED && step !== 0 && Math.abs(step) <= MAX_IP_ID_GAP;
  flow.ipIdTrust = isTrusted ? flow.ipIdTrust - 1 : 0;
  flow.wasOvertaken = isTrusted && step < 0;
  if (flow.wasOvertaken) return -1;
  flow.lastIpId = packet.ipId;
  return isTrusted ? step - 1 : 0;
}

function addHoles(flow: FlowState, packet: Packet, end: number): number {
  const segmentBytes = flow.segments > 1 ? flow.segmentBytes : usualSegmentBytes(flow, packet);
  const holes = Math.ceil((end - flow.sent) / segmentBytes);
  if (holes > MAX_HOLE_SEGMENTS) {
    flow.board.restartAt(end);
    flow.openHoles = 0;
    flow.acknowledged = end;
  } else {
    for (let hole = 1; hole <= holes; hole++) {
      const holeEnd = Math.min(end, flow.sent + hole * segmentBytes);
      flow.board.push(holeEnd, Segment.HOLE, flow.lastDataSeconds, packet.timeSeconds);
    }
    flow.openHoles += holes;
    flow.payloadBytes += end - flow.sent;
  }
  flow.sent = end;
  flow.nextSequence = packet.sequence;
  return holes;
}

/**
 * A retransmission or the tail of a burst that is lost before the tap leaves no new hole, only a gap in the IP
 * identification. The gap counts while a repair is under way, or after a silence as long as a timeout needs.
 */
function addUnseenLosses(flow: FlowState, packet: Packet, count: number, newHoles: number): void {
  const { timeSeconds } = packet;
  const { board } = flow;
  const isRepairing =
    flow.openHoles > newHoles && timeSeconds - flow.repairingSinceSeconds > flow.leastRttSeconds / 2;
  const timedOut =
    newHoles === 0 && board.next === board.first && timeSeconds - flow.lastDataSeconds > flow.leastRttSeconds;
  if (!isRepairing && !timedOut) return;
  for (let loss = 0; loss < count; loss++) {
    flow.direction.signals.add(Signal.LOST_BEFORE_TAP, flow.id, flow.lastDataSeconds, timeSeconds);
  }
}

function trackNewData(flow: FlowState, packet: Packet, end: number): void {
  const { timeSeconds } = packet;
  const gapSeconds = timeSeconds - flow.lastDataSeconds;
  if (
    flow.acknowledged >= flow.sent &&
    flow.lastPayloadBytes === flow.segmentBytes &&
    flow.window !== 0 &&
    gapSeconds > PAUSE_SECONDS &&
    gapSeconds > PAUSE_RTTS * flow.leastRttSeconds
  ) {
    flow.silentSeconds += gapSeconds;
  }
  if (packet.payloadBytes > 0) flow.addPayload(timeSeconds, packet.payloadBytes, packet.wireBytes);
  flow.board.push(end, Segment.SEEN_ONCE, timeSeconds, timeSeconds);
  const nextSequence = (flow.nextSequence + (end - flow.sent)) | 0;
  if (flow.nextSequence < 0 && nextSequence >= 0) flow.direction.oddities.sequenceWraps++;
  flow.nextSequence = nextSequence;
  flow.sent = end;
  if (flow.openHoles === 0) flow.repairingSinceSeconds = timeSeconds;
  if (flow.acks > 0 && end - flow.acknowledged > flow.maxFlightBytes)
    flow.maxFlightBytes = end - flow.acknowledged;
}

function trackOldData(flow: FlowState, packet: Packet, start: number, end: number): void {
  const { board } = flow;
  const { timeSeconds } = packet;
  const { signals, oddities } = flow.direction;
  if (end <= flow.acknowledged && start >= 0 && start < board.startOf(board.first)) {
    if (flow.window !== 0) flow.spuriousRetransmissions++;
    return;
  }
  for (
    let segment = board.firstFrom(start);
    segment < board.next && board.startOf(segment) < end;
    segment++
  ) {
    const seenSeconds = board.timeOf(segment);
    const isHole = board.stateOf(segment) === Segment.HOLE;
    if (isHole) {
      flow.openHoles--;
      flow.segments++;
    }
    if (isHole && wasOnlyLate(flow, packet, timeSeconds - seenSeconds)) {
      oddities.reordered++;
    } else if (flow.window !== 0) {
      const signal = isHole
        ? signals.add(Signal.LOST_BEFORE_TAP, flow.id, board.earliestOf(segment), seenSeconds)
        : signals.add(Signal.LOST_AFTER_TAP, flow.id, seenSeconds, seenSeconds);
      if (!isHole) rememberResend(flow, board.startOf(segment), signal);
      timeRepair(flow, packet, start, seenSeconds);
    }
    board.markResent(segment, timeSeconds);
  }
}

/** Whether a packet that fills a hole is the original: it was sent before one already seen, or came too soon. */
function wasOnlyLate(flow: FlowState, packet: Packet, ageSeconds: number): boolean {
  if (packet.hasTimestamp && ((packet.timestampValue - flow.lastTimestamp) | 0) < 0) return true;
  if (flow.wasOvertaken && packet.ipId !== flow.lastIpId) return true;
  return ageSeconds < Math.min(REORDERING_SECONDS, flow.leastRttSeconds / 2);
}

/** A fast retransmission answers a duplicate ACK, which times the sender where timestamps cannot. */
function timeRepair(flow: FlowState, packet: Packet, start: number, seenSeconds: number): void {
  const { timeSeconds } = packet;
  if (flow.acks === 0) {
    if (timeSeconds - seenSeconds > REORDERING_SECONDS)
      flow.addWholeRtt(timeSeconds, timeSeconds - seenSeconds);
    flow.maxFlightBytes = Math.max(flow.maxFlightBytes, flow.sent - start);
  } else if (!packet.hasTimestamp && start === flow.acknowledged && flow.duplicateAckSeconds < timeSeconds) {
    flow.addSenderHalf(timeSeconds, timeSeconds - flow.duplicateAckSeconds);
    flow.duplicateAckSeconds = Infinity;
  }
}

function trackEcn(flow: FlowState, packet: Packet): void {
  flow.traits |= Trait.USES_ECN;
  if ((packet.trafficClass & Ecn.CONGESTION_EXPERIENCED) !== Ecn.CONGESTION_EXPERIENCED) return;
  flow.markedSinceEcho = true;
  flow.direction.signals.add(Signal.MARKED_BEFORE_TAP, flow.id, packet.timeSeconds, packet.timeSeconds);
}
