// Header prediction, after Van Jacobson: nearly every packet is its flow's next segment or a bare ACK. For those, this
// does what the general path would, with none of its calls and rare branches. Each function follows the packet and
// returns true, or changes nothing. They need only what `PacketStore.getSegment` reads.
import { Ecn, type Packet, TcpFlag } from "../../pcap/packet.js";
import { Trait } from "./flow-fields.js";
import type { FlowState } from "./flow-state.js";
import { SEEN_ONCE } from "./scoreboard.js";
import { ackDigest, trackReceiver } from "./tcp-receiver.js";
import { CONTROL_FLAGS, MIN_TIMEOUT_SECONDS } from "./tcp-sender.js";
import { readEcho } from "./timestamps.js";

const isSteady = (flow: FlowState, packet: Packet): boolean =>
  (packet.tcpFlags & (CONTROL_FLAGS | TcpFlag.ACK)) === TcpFlag.ACK &&
  (flow.traits & (Trait.TCP | Trait.AFTER_SILENCE)) === Trait.TCP &&
  flow.packets >= 2;

export function trackBareAck(carrier: FlowState, packet: Packet): boolean {
  if (!isSteady(carrier, packet)) return false;
  carrier.lastAckDigest = ackDigest(packet);
  if (carrier.reverse.sent >= 0) trackReceiver(carrier.reverse, packet);
  return true;
}

export function trackNextSegment(flow: FlowState, packet: Packet): boolean {
  const { timeSeconds, sequence, payloadBytes, timestampValue } = packet;
  const nextSequence = (sequence + payloadBytes) | 0;
  const isForeseen =
    isSteady(flow, packet) &&
    sequence === flow.nextSequence &&
    (sequence >= 0 || nextSequence < 0) &&
    payloadBytes > 1 &&
    payloadBytes <= flow.segmentBytes &&
    flow.acks > 0 &&
    timeSeconds - flow.lastDataSeconds <= MIN_TIMEOUT_SECONDS &&
    ackDigest(packet) === flow.lastAckDigest &&
    (packet.sackCount | (packet.trafficClass & Ecn.CONGESTION_EXPERIENCED)) === 0;
  if (!isForeseen) return false;
  if (packet.hasTimestamp === true) {
    if (!(flow.traits & Trait.STAMPED)) return false;
    if (packet.timestampEcho !== flow.lastEcho) readEcho(flow, packet);
    if (((timestampValue - flow.lastTimestamp) | 0) > 0) flow.lastTimestamp = timestampValue;
  }
  flow.addPayload(packet);
  const end = (flow.sent += payloadBytes);
  flow.board.push(flow, end, SEEN_ONCE, packet);
  flow.nextSequence = nextSequence;
  flow.lastDataSeconds = timeSeconds;
  if (end - flow.acknowledged > flow.maxFlightBytes) flow.maxFlightBytes = end - flow.acknowledged;
  return true;
}
