import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { CaptureSource, ReadOptions } from "../../src/pcap/capture.js";
import { readCapture } from "../../src/pcap/read-capture.js";
import { source, START_EPOCH_SECONDS, tcp, type Frame, type PacketSpec } from "../support/capture-builder.js";

export const CLIENT = "192.0.2.1:40000";
export const SERVER = "198.51.100.1:80";

export async function read(input: Uint8Array | CaptureSource[], options?: ReadOptions) {
  const packets = [];
  const { summary, warnings } = await readCapture(
    Array.isArray(input) ? input : [source(input)],
    {
      onPacket: (packet) =>
        void packets.push({ ...packet, sackEdges: [...packet.sackEdges.subarray(0, 2 * packet.sackCount)] }),
    },
    options,
  );
  return { packets, summary, warnings, codes: warnings.map((warning) => warning.code) };
}

/** Full segments of one flow, a millisecond apart. */
export function segments(count: number, spec: PacketSpec = {}): Frame[] {
  return Array.from({ length: count }, (_, index) =>
    tcp({
      timeSeconds: index / 1000,
      sequence: 1000 * index,
      payloadBytes: 1000,
      ipId: (index + 1) & 0xffff,
      ...spec,
    }),
  );
}

export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");
export const later = (frame: Frame, seconds: number): Frame => ({
  ...frame,
  timeSeconds: frame.timeSeconds + seconds,
});
export const byTime = (frames: Frame[]) => frames.toSorted((a, b) => a.timeSeconds - b.timeSeconds);

/** Puts other bytes in place of a frame's first `replacedBytes`. */
export function reframe(frame: Frame, header: string | Buffer, replacedBytes = 14): Frame {
  const bytes = Buffer.concat([
    typeof header === "string" ? hex(header) : header,
    frame.bytes.subarray(replacedBytes),
  ]);
  return { ...frame, bytes, wireBytes: frame.wireBytes + bytes.length - frame.bytes.length };
}

export function patch(frame: Frame, at: number, bytes: string): Frame {
  const patched = Buffer.from(frame.bytes);
  patched.set(hex(bytes), at);
  return { ...frame, bytes: patched };
}

/** A folder with these files, which lasts as long as the test. */
export function folderOf(files: Record<string, Uint8Array | string>): string {
  const folder = mkdtempSync(join(tmpdir(), "bufferfit-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  return folder;
}

/** Builds the blocks of a pcapng file in one byte order. */
export function pcapngBlocks(bigEndian = false) {
  const number = (bytes: 2 | 4 | 8, value: number | bigint) => {
    const little = Buffer.from(BigInt64Array.of(BigInt(value)).buffer, 0, bytes);
    return bigEndian ? little.reverse() : little;
  };
  const padded = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const block = (type: number, ...parts: Buffer[]) => {
    const length = number(4, 12 + Buffer.concat(parts).length);
    return Buffer.concat([number(4, type), length, ...parts, length]);
  };
  return {
    number,
    block,
    option: (code: number, value: Buffer) =>
      Buffer.concat([number(2, code), number(2, value.length), padded(value)]),
    section: (...options: Buffer[]) =>
      block(0x0a0d0d0a, number(4, 0x1a2b3c4d), number(2, 1), number(2, 0), number(8, -1), ...options),
    interface: (linkType = 1, ...options: Buffer[]) =>
      block(1, number(2, linkType), number(2, 0), number(4, 0), ...options),
    packet(
      frame: Frame,
      { interfaceId = 0, perSecond = 1e6, epoch = START_EPOCH_SECONDS, options = [] as Buffer[] } = {},
    ) {
      const ticks = BigInt(epoch) * BigInt(perSecond) + BigInt(Math.round(frame.timeSeconds * perSecond));
      const fields = [interfaceId, ticks >> 32n, ticks, frame.bytes.length, frame.wireBytes];
      return block(6, ...fields.map((field) => number(4, field)), padded(frame.bytes), ...options);
    },
  };
}

export function pcapng(frames: Frame[], bigEndian = false): Buffer {
  const blocks = pcapngBlocks(bigEndian);
  return Buffer.concat([
    blocks.section(),
    blocks.interface(),
    ...frames.map((frame) => blocks.packet(frame)),
  ]);
}

export function erf(frames: Frame[], extensionHeader = ""): Buffer {
  return Buffer.concat(
    frames.flatMap(({ timeSeconds, wireBytes, bytes }) => {
      const header = Buffer.concat([Buffer.alloc(16), hex(extensionHeader), Buffer.alloc(2)]);
      header.writeBigUInt64LE(
        (BigInt(START_EPOCH_SECONDS) << 32n) + BigInt(Math.round(timeSeconds * 2 ** 32)),
      );
      header[8] = extensionHeader ? 0x82 : 2;
      header.writeUInt16BE(header.length + bytes.length, 10);
      header.writeUInt16BE(wireBytes + 4, 14);
      return [header, bytes];
    }),
  );
}

export function snoop(frames: Frame[]): Buffer {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
  const records = frames.flatMap(({ timeSeconds, wireBytes, bytes }) => [
    words(wireBytes, bytes.length, 24 + bytes.length, 0, START_EPOCH_SECONDS, Math.round(timeSeconds * 1e6)),
    bytes,
  ]);
  return Buffer.concat([Buffer.from("snoop\0\0\0"), words(2, 4), ...records]);
}
