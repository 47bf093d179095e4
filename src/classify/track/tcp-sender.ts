import { Ecn, type Packet, TcpFlag } from "../../pcap/packet.js";
import { type FlowState, Trait } from "./flow-state.js";
import { openHoles, REORDERING_SECONDS, repairHole, wasOnlyLate } from "./holes.js";
import { rememberResend } from "./resends.js";
import { Segment } from "./scoreboard.js";
import { Signal } from "./signal-log.js";
import { readEcho, readSenderClock } from "./timestamps.js";

/** A silence of this many RTTs with everything acknowledged is the application's. */
const PAUSE_RTTS = 4;
const PAUSE_SECONDS = 0.1;

/** Follows what a TCP packet says of its own direction: new data, holes and retransmissions. */
export function trackSender(flow: FlowState, packet: Packet): void {
  const { tcpFlags, payloadBytes, timeSeconds } = packet;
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
    flow.wholeRttSeconds = timeSeconds - flow.startSeconds;
    flow.wholeRttAtSeconds = timeSeconds;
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

  if (packet.hasTimestamp) {
    if (flow.acks > 0) readEcho(flow, packet);
    else if (flow.reverse.packets === 0) readSenderClock(flow, packet);
  }
  if (start > flow.sent) openHoles(flow, packet, start);
  if (start < flow.sent) trackOldData(flow, packet, start, end);
  if (end > flow.sent) trackNewData(flow, packet, end);
  flow.lastDataSeconds = timeSeconds;
  if (packet.hasTimestamp && ((packet.timestampValue - flow.lastTimestamp) | 0) > 0)
    flow.lastTimestamp = packet.timestampValue;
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
    if (isHole && wasOnlyLate(flow, packet, segment)) {
      oddities.reordered++;
    } else if (flow.window !== 0) {
      if (isHole) repairHole(flow, segment, timeSeconds);
      else
        rememberResend(
          flow,
          board.startOf(segment),
          signals.add(Signal.LOST_AFTER_TAP, flow.id, seenSeconds, seenSeconds),
        );
      if (start >= flow.recoveryEnd)
        timeFirstRepair(flow, packet, isHole ? timeSeconds : seenSeconds, timeSeconds - seenSeconds);
      if (flow.acks === 0) flow.maxFlightBytes = Math.max(flow.maxFlightBytes, flow.sent - start);
      flow.recoveryEnd = flow.sent;
    }
    board.markResent(segment, timeSeconds);
  }
}

/** A recovery's first retransmission answers a duplicate ACK, which gives an RTT where timestamps or ACKs do not. */
function timeFirstRepair(flow: FlowState, packet: Packet, queuedSeconds: number, ageSeconds: number): void {
  const { timeSeconds } = packet;
  if (flow.acks === 0) {
    if (ageSeconds < REORDERING_SECONDS) return;
    flow.direction.repairs.add(queuedSeconds, ageSeconds, flow.id);
    flow.recentSenderHalfSeconds = Math.min(ageSeconds, 1.2 * flow.recentSenderHalfSeconds);
  } else if (!packet.hasTimestamp && flow.duplicateAckSeconds < timeSeconds) {
    if (flow.positionOf(packet.sequence) !== flow.acknowledged) return;
    flow.traits |= Trait.TIMED_BY_LOSSES;
    flow.recentSenderHalfSeconds = timeSeconds - flow.duplicateAckSeconds;
    flow.direction.senderHalves.add(timeSeconds, flow.recentSenderHalfSeconds, flow.id);
  }
}

function trackEcn(flow: FlowState, packet: Packet): void {
  flow.traits |= Trait.USES_ECN;
  if ((packet.trafficClass & Ecn.CONGESTION_EXPERIENCED) !== Ecn.CONGESTION_EXPERIENCED) return;
  flow.markedSinceEcho = true;
  flow.direction.signals.add(Signal.MARKED_BEFORE_TAP, flow.id, packet.timeSeconds, packet.timeSeconds);
}
