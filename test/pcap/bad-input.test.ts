import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/base/errors.js";
import { pcap, source } from "../support/capture-builder.js";
import { FORMS } from "./decode/layer-forms.js";
import { erf, pcapng, pcapngBlocks, read, segments, snoop } from "./support.js";

const frames = segments(10);
const overwrite = (file: Buffer, at: number, byte: number, bytes = 4) => file.fill(byte, at, at + bytes);

describe("a damaged file", () => {
  it.each([
    ["a last packet cut short", pcap(frames).subarray(0, -20), 9, "truncated-file", "byte 654"],
    [
      "an absurd record length",
      overwrite(pcap(frames), 24 + 3 * 70 + 8, 0xff),
      3,
      "damaged-file",
      "byte 234",
    ],
    ["a tail of zeros", Buffer.concat([pcap(frames), Buffer.alloc(4096)]), 10, "damaged-file", "byte 724"],
    ["a block of no length", overwrite(pcapng(frames), 48 + 2 * 88 + 4, 0), 2, "damaged-file", "byte 224"],
    [
      "a block whose lengths differ",
      overwrite(pcapng(frames), 48 + 2 * 88 - 4, 1),
      1,
      "damaged-file",
      "byte 136",
    ],
    ["an undeclared interface", overwrite(pcapng(frames), 48 + 88 + 8, 1), 1, "damaged-file", "byte 136"],
    ["an ERF record of no length", overwrite(erf(frames), 5 * 72 + 10, 0, 2), 5, "damaged-file", "byte 360"],
  ])("with %s gives the packets before it and the offset", async (_, file, count, code, place) => {
    const { packets, warnings } = await read(file);
    expect(packets).toHaveLength(count);
    expect(warnings).toEqual([{ code, message: expect.stringContaining(`at ${place}:`) }]);
  });

  it.each([35_001, 35_002])(
    "names the offset of damage after %i packets, in its third megabyte",
    async (count) => {
      const offset = 24 + count * 70;
      const whole = pcap(segments(count + 1));
      const cut = await read(whole.subarray(0, -1));
      const damaged = await read(overwrite(whole, offset + 8, 0xff));
      for (const { packets, warnings } of [cut, damaged]) {
        expect(packets).toHaveLength(count);
        expect(warnings[0].message).toContain(`at byte ${offset}:`);
      }
    },
  );

  it("does not stop the files beside it", async () => {
    const { packets, codes } = await read([
      source(pcap(frames.slice(0, 5)).subarray(0, 30)),
      source(pcap(frames.slice(5))),
    ]);
    expect([packets.length, codes]).toEqual([5, ["truncated-file"]]);
  });

  it.each([
    [Buffer.alloc(0), "is empty"],
    [gzipSync(""), "is empty"],
    [pcap([]).subarray(0, 10), "ends inside its header"],
    [overwrite(pcap(frames), 32, 0xff), "damaged at byte 24: a record claims a frame of 4,294,967,295 bytes"],
    [gzipSync(pcap(frames)).subarray(0, 12), "its gzip data ends early"],
    [
      Buffer.from("GMBU\0\x02"),
      "Network Monitor capture, which bufferfit does not read; convert it with: editcap -F pcapng test.pcap",
    ],
    [Buffer.from("PK\x03\x04"), "unzip -p test.pcap | bufferfit analyze -"],
    [Buffer.from("12:00:01.000001 IP 192.0.2.1.80 > 192.0.2.2.1234: Flags [.]\n"), "tcpdump -w"],
    [Buffer.concat([Buffer.from("tcpdump: listening on eth0\n"), pcap(frames)]), "without 2>&1"],
    [Buffer.from(`\ufeff${pcap(frames).toString("latin1")}`, "utf16le"), "PowerShell"],
    [Buffer.from("time,length\n"), "is text, not a packet capture"],
    [Buffer.alloc(5000, 0), "is not a pcap, pcapng, ERF or snoop capture"],
  ])("with nothing to read is one clear error (%#)", async (file, message) => {
    const error = await read(file).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });
});

describe("any truncation or change of bytes ends in a result or a clean error", () => {
  const ng = pcapngBlocks();
  const everyLayer = FORMS.flatMap(([, linkType, frame], interfaceId) => [
    ng.interface(linkType, ng.option(9, Buffer.of(6))),
    ng.packet(
      { ...frame, timeSeconds: interfaceId },
      { interfaceId, options: [ng.option(2, ng.number(4, 1 + (interfaceId % 2)))] },
    ),
  ]);

  async function expectSound(file: Buffer) {
    const result = await read(file).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (!result) return;
    const { packets, summary } = result;
    const isSound = (packet, index) =>
      packet.wireBytes >= 0 &&
      packet.payloadBytes >= 0 &&
      packet.timeSeconds >= (packets[index - 1]?.timeSeconds ?? 0);
    expect(packets.every(isSound)).toBe(true);
    expect(packets.length).toBeLessThanOrEqual(summary.packets);
    expect(Number.isFinite(summary.durationSeconds)).toBe(true);
  }

  const changes = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { maxLength: 8 });
  function changed(original: Buffer, edits: [number, number][]) {
    const file = Buffer.from(original);
    for (const [at, byte] of edits) file[at % file.length] = byte;
    return file;
  }

  it.each(
    Object.entries({
      pcap: pcap(frames),
      pcapng: Buffer.concat([ng.section(), ...everyLayer.slice(0, 12)]),
      ERF: erf(frames),
      snoop: snoop(frames),
      gzip: gzipSync(pcap(frames)),
    }),
  )("in %s", async (_, file) => {
    const property = fc.asyncProperty(changes, fc.noBias(fc.nat(2 * file.length)), (edits, length) =>
      expectSound(changed(file, edits).subarray(0, length)),
    );
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it("in the headers of every link and tunnel", async () => {
    const property = fc.asyncProperty(changes, fc.noBias(fc.nat(200)), (edits, snapBytes) => {
      const packets = FORMS.map(([, , frame], interfaceId) =>
        ng.packet({ ...frame, bytes: changed(frame.bytes, edits).subarray(0, snapBytes) }, { interfaceId }),
      );
      return expectSound(
        Buffer.concat([ng.section(), ...FORMS.map(([, linkType]) => ng.interface(linkType)), ...packets]),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });
});
