import { type Packet, TcpFlag } from "../../pcap/packet.js";
import { type FlowState, Trait } from "./flow-state.js";
import { acknowledgeHole } from "./holes.js";
import { withdrawResends } from "./resends.js";
import { Segment } from "./scoreboard.js";
import { Signal } from "./signal-log.js";
import { startProbe } from "./timestamps.js";

/** An ACK sooner than this share of the least time to an ACK answers the first copy, not the retransmission. */
const TOO_SOON_SHARE = 0.5;

/** Follows what an ACK says of `flow`, the direction that it acknowledges. */
export function trackReceiver(flow: FlowState, packet: Packet): void {
  if (flow.sent < 0) return;
  const { tcpFlags, timeSeconds, window } = packet;
  const position = flow.positionOf(packet.acknowledgment);
  flow.traits |= Trait.ACKNOWLEDGED;
  if (position > flow.acknowledged || flow.acks === 0) {
    acknowledge(flow, position, timeSeconds);
    flow.duplicateAckSeconds = NaN;
  } else if (Number.isNaN(flow.duplicateAckSeconds) && packet.payloadBytes === 0 && position < flow.sent) {
    flow.duplicateAckSeconds = timeSeconds;
  }
  if (flow.traits & Trait.CLOSED && position === flow.sent) flow.board.restartAt(position);
  if (packet.sackCount > 0) readSack(flow, packet, position);
  // The window of a SYN is never scaled (RFC 7323 §2.2), and its ECE bit only negotiates.
  if (tcpFlags & TcpFlag.SYN) return;

  if (window === 0 && flow.window !== 0) flow.direction.oddities.zeroWindows++;
  flow.window = window;
  if (window > flow.maxWindow) flow.maxWindow = window;
  flow.windowSum += window;
  flow.acks++;
  if (packet.hasTimestamp && flow.segments > 0) startProbe(flow, packet);
  if (((tcpFlags & TcpFlag.ECE) !== 0) !== flow.echoingCongestion) toggleCongestionEcho(flow);
}

function acknowledge(flow: FlowState, position: number, timeSeconds: number): void {
  const { board } = flow;
  flow.acknowledged = position;
  let sentSeconds = NaN;
  let isAmbiguous = false;
  for (; board.first < board.next && board.endOf(board.first) <= position; board.dropFirst()) {
    const state = board.stateOf(board.first);
    sentSeconds = board.timeOf(board.first);
    if (state === Segment.SEEN_ONCE) continue;
    isAmbiguous = true;
    if (state === Segment.HOLE) {
      acknowledgeHole(flow, board.first);
    } else if (flow.resends !== null && timeSeconds - sentSeconds < TOO_SOON_SHARE * leastAnswer(flow)) {
      withdrawResends(flow, board.startOf(board.first), board.endOf(board.first));
    }
  }
  if (!(sentSeconds <= timeSeconds)) return;
  flow.ackedSentSeconds = sentSeconds;
  if (!isAmbiguous && position > flow.sacked) flow.addAnswer(sentSeconds, timeSeconds);
}

function leastAnswer(flow: FlowState): number {
  return flow.receiverHalfSeconds === Infinity ? 0 : flow.receiverHalfSeconds;
}

/**
 * The first block reports the segment that caused the ACK (RFC 2018 §4), which times the receiver during a recovery.
 * Below the ACK, or inside the second block, it reports data received twice (RFC 2883 §4).
 */
function readSack(flow: FlowState, packet: Packet, acknowledged: number): void {
  const edges = packet.sackEdges;
  const start = flow.positionOf(edges[0]);
  const end = flow.positionOf(edges[1]);
  const isInSecond =
    packet.sackCount > 1 && start >= flow.positionOf(edges[2]) && end <= flow.positionOf(edges[3]);
  if (end <= acknowledged || isInSecond) {
    withdrawResends(flow, start, end);
  } else if (end > flow.sacked && end <= flow.sent) {
    const { board } = flow;
    const segment = board.firstFrom(end) - 1;
    flow.sacked = end;
    if (segment < board.first || board.stateOf(segment) !== Segment.SEEN_ONCE) return;
    flow.addAnswer(board.timeOf(segment), packet.timeSeconds);
  }
}

/** A receiver echoes a mark until the sender answers it (RFC 3168 §6.1.3), so each run of echoes is one signal. */
function toggleCongestionEcho(flow: FlowState): void {
  flow.echoingCongestion = !flow.echoingCongestion;
  if (!flow.echoingCongestion || !(flow.traits & Trait.USES_ECN)) return;
  const { ackedSentSeconds } = flow;
  if (!flow.markedSinceEcho)
    flow.direction.signals.add(Signal.MARKED_AFTER_TAP, flow.id, ackedSentSeconds, ackedSentSeconds);
  flow.markedSinceEcho = false;
}
