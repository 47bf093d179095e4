// The TCP header: RFC 9293 §3.1.
import type { Packet } from "../packet.js";
import { Next, type Frame } from "./frame.js";

const { NOTHING } = Next;
const Field = {
  SOURCE_PORT: 0,
  DESTINATION_PORT: 2,
  SEQUENCE: 4,
  ACKNOWLEDGMENT: 8,
  DATA_OFFSET: 12,
  FLAGS: 13,
  WINDOW: 14,
  CHECKSUM: 16,
  OPTIONS: 20,
} as const;
const Option = { END: 0, NO_OPERATION: 1, MAX_SEGMENT: 2, WINDOW_SCALE: 3, SACK: 5, TIMESTAMP: 8 } as const;
/** Two no-operations and the timestamp option's kind and length: the layout of RFC 7323 Appendix A. */
const USUAL_TIMESTAMP = 0x0101080a;
const USUAL_TIMESTAMP_BYTES = 12;
const MAX_SACK_BLOCKS = 4;
const MAX_WINDOW_SCALE = 14;
const PORTS_BYTES = 4;

export function clearTcpOptions(packet: Packet): void {
  packet.maxSegmentBytes = packet.windowScale = -1;
  packet.hasTimestamp = packet.optionsCut = false;
  packet.sackCount = 0;
}

function readTimestamp(view: DataView, at: number, packet: Packet): void {
  packet.hasTimestamp = true;
  packet.timestampValue = view.getInt32(at);
  packet.timestampEcho = view.getInt32(at + 4);
}

function readOptions(view: DataView, start: number, end: number, packet: Packet): void {
  for (let at = start; at + 1 < end;) {
    const kind = view.getUint8(at);
    if (kind === Option.NO_OPERATION) {
      at++;
      continue;
    }
    const length = view.getUint8(at + 1);
    if (kind === Option.END || length < 2) return;
    const valueAt = at + 2;
    at += length;
    if (kind === Option.SACK) {
      // The blocks before a cut still hold.
      packet.sackCount = Math.min(MAX_SACK_BLOCKS, (Math.min(at, end) - valueAt) >> 3);
      for (let edge = 0; edge < 2 * packet.sackCount; edge++)
        packet.sackEdges[edge] = view.getInt32(valueAt + 4 * edge);
    } else if (at > end) return;
    else if (kind === Option.TIMESTAMP && length === 10) readTimestamp(view, valueAt, packet);
    else if (kind === Option.MAX_SEGMENT && length === 4) packet.maxSegmentBytes = view.getUint16(valueAt);
    else if (kind === Option.WINDOW_SCALE && length === 3) {
      packet.windowScale = Math.min(MAX_WINDOW_SCALE, view.getUint8(valueAt)); // RFC 7323 §2.3
    }
  }
}

/** Needs the header up to its flags. With less, the packet keeps its ports and is not taken for TCP. */
export function tcp(frame: Frame): number {
  const { view, at, end, packet } = frame;
  if (at + PORTS_BYTES > end) return frame.cut();
  packet.sourcePort = view.getUint16(at + Field.SOURCE_PORT);
  packet.destinationPort = view.getUint16(at + Field.DESTINATION_PORT);
  if (at + Field.WINDOW > end) return frame.cut();
  const headerBytes = (view.getUint8(at + Field.DATA_OFFSET) >> 4) * 4;
  if (headerBytes < Field.OPTIONS || headerBytes > frame.ipPayloadBytes) return frame.other("malformed TCP");
  packet.isTcp = true;
  packet.payloadBytes = frame.ipPayloadBytes - headerBytes;
  packet.sequence = view.getInt32(at + Field.SEQUENCE);
  packet.acknowledgment = view.getInt32(at + Field.ACKNOWLEDGMENT);
  packet.tcpFlags = view.getUint8(at + Field.FLAGS);
  packet.window = at + Field.CHECKSUM <= end ? view.getUint16(at + Field.WINDOW) : 0xffff;
  if (at + Field.OPTIONS <= end) frame.checksum = view.getUint16(at + Field.CHECKSUM);

  clearTcpOptions(packet);
  packet.optionsCut = at + headerBytes > end && headerBytes > Field.OPTIONS;
  const optionsEnd = Math.min(end, at + headerBytes);
  let optionsAt = at + Field.OPTIONS;
  if (optionsAt + USUAL_TIMESTAMP_BYTES <= optionsEnd && view.getInt32(optionsAt) === USUAL_TIMESTAMP) {
    readTimestamp(view, optionsAt + 4, packet);
    optionsAt += USUAL_TIMESTAMP_BYTES;
  }
  if (optionsAt < optionsEnd) readOptions(view, optionsAt, optionsEnd, packet);
  return NOTHING;
}
