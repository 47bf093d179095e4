import { readFile } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { InputError } from "../units/errors.js";
import type { CaptureSource, CaptureSummary, ReadOptions, ReadResult } from "./capture.js";
import { IpProtocol, Packet, type PacketSink } from "./packet.js";

async function load(source: CaptureSource): Promise<Buffer> {
  if (typeof source === "string") return readFile(source);
  const chunks = [];
  for await (const chunk of source.chunks) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function decodeOptions(view: DataView, at: number, end: number, p: Packet): void {
  while (at + 1 < end && view.getUint8(at) !== 0) {
    const kind = view.getUint8(at);
    const length = kind === 1 ? 1 : Math.max(2, view.getUint8(at + 1));
    if (kind === 5) {
      p.sackCount = Math.min(4, (Math.min(length, end - at) - 2) >> 3);
      for (let i = 0; i < 2 * p.sackCount; i++) p.sackEdges[i] = view.getInt32(at + 2 + 4 * i);
    }
    if (at + length > end) return;
    if (kind === 2) p.maxSegmentBytes = view.getUint16(at + 2);
    if (kind === 3) p.windowScale = view.getUint8(at + 2);
    if (kind === 8) {
      p.hasTimestamp = true;
      p.timestampValue = view.getInt32(at + 2);
      p.timestampEcho = view.getInt32(at + 6);
    }
    at += length;
  }
}

function decode(view: DataView, start: number, end: number, p: Packet): void {
  const type = view.getUint16(start + 12);
  let at = start + 14;
  let length;
  p.isTcp = false;
  p.ipVersion = type === 0x800 ? 4 : type === 0x86dd ? 6 : 0;
  const way = view.getInt32(start + 2) - view.getInt32(start + 8);
  p.linkWay = way < 0 ? ~-way : way;
  if (p.ipVersion === 4) {
    const header = (view.getUint8(at) & 15) * 4;
    length = (view.getUint16(at + 2) || p.wireBytes - 14) - header;
    p.trafficClass = view.getUint8(at + 1);
    p.ipId = view.getUint16(at + 4);
    p.protocol = view.getUint8(at + 9);
    p.source0 = p.source1 = p.source2 = p.destination0 = p.destination1 = p.destination2 = 0;
    p.source3 = view.getInt32(at + 12);
    p.destination3 = view.getInt32(at + 16);
    at += header;
  } else if (p.ipVersion === 6) {
    length = view.getUint16(at + 4);
    p.trafficClass = (view.getUint16(at) >> 4) & 255;
    p.ipId = 0;
    p.protocol = view.getUint8(at + 6);
    [p.source0, p.source1, p.source2, p.source3] = [8, 12, 16, 20].map((i) => view.getInt32(at + i));
    [p.destination0, p.destination1, p.destination2, p.destination3] = [24, 28, 32, 36].map((i) =>
      view.getInt32(at + i),
    );
    at += 40;
  } else return;
  p.sourcePort = p.destinationPort = p.udpFirstByte = -1;
  if (p.protocol !== IpProtocol.TCP && p.protocol !== IpProtocol.UDP) return;
  p.sourcePort = view.getUint16(at);
  p.destinationPort = view.getUint16(at + 2);
  if (p.protocol === IpProtocol.UDP) {
    p.payloadBytes = length - 8;
    if (at + 8 < end) p.udpFirstByte = view.getUint8(at + 8);
    p.udpSecondWord = at + 13 <= end ? view.getInt32(at + 9) : 0;
    return;
  }
  const header = (view.getUint8(at + 12) >> 4) * 4;
  p.isTcp = true;
  p.payloadBytes = length - header;
  p.sequence = view.getInt32(at + 4);
  p.acknowledgment = view.getInt32(at + 8);
  p.tcpFlags = view.getUint8(at + 13);
  p.window = view.getUint16(at + 14);
  p.optionsCut = at + header > end;
  p.maxSegmentBytes = p.windowScale = -1;
  p.hasTimestamp = false;
  p.sackCount = 0;
  decodeOptions(view, at + 20, Math.min(end, at + header), p);
}

export async function readCapture(
  sources: CaptureSource[],
  sink: PacketSink,
  options: ReadOptions = {},
): Promise<ReadResult> {
  const summary: CaptureSummary = {
    packets: 0,
    tcpPackets: 0,
    wireBytes: 0,
    durationSeconds: 0,
    startEpochSeconds: null,
    duplicatePackets: 0,
    files: [],
    interfaces: [],
    comments: [],
    otherPackets: [],
  };
  const packet = new Packet();
  let first = -1;
  for (const source of sources) {
    const name = typeof source === "string" ? source : source.name;
    const stored = await load(source);
    const bytes = stored[0] === 0x1f ? gunzipSync(stored) : stored;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const magic = view.getUint32(0, true);
    if (magic !== 0xa1b2c3d4 && magic !== 0xa1b23c4d) throw new InputError(`${name} is not a pcap file`);
    const tick = magic === 0xa1b2c3d4 ? 1e-6 : 1e-9;
    for (let at = 24; at + 16 <= bytes.length;) {
      const end = at + 16 + view.getUint32(at + 8, true);
      if (end > bytes.length) break;
      const seconds = view.getUint32(at, true);
      const fraction = view.getUint32(at + 4, true) * tick;
      if (summary.startEpochSeconds === null) {
        summary.startEpochSeconds = seconds + fraction;
        first = fraction;
      }
      packet.timeSeconds = seconds - Math.floor(summary.startEpochSeconds) + fraction - first;
      packet.wireBytes = view.getInt32(at + 12, true);
      decode(view, at + 16, end, packet);
      summary.packets++;
      summary.wireBytes += packet.wireBytes;
      summary.durationSeconds = packet.timeSeconds;
      if (packet.isTcp) summary.tcpPackets++;
      sink.onPacket(packet);
      at = end;
    }
    summary.files.push({ name, bytes: stored.length, format: "pcap", sha256: null });
    options.onProgress?.(stored.length, stored.length);
  }
  return { summary, warnings: [] };
}
