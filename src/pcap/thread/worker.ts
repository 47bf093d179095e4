// The reading thread's entry.
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../units/errors.js";
import { resolveSources } from "../input/sources.js";
import { PacketStore } from "../packet-store.js";
import type { Packet, PacketSink } from "../packet.js";
import { readFiles } from "../read-files.js";
import { BLOCK_PACKETS, RING_BLOCKS, type Job, type Message } from "./ring.js";

const job = workerData as Job;

function post(message: Message): void {
  parentPort?.postMessage(message);
}

class RingWriter implements PacketSink {
  private readonly store = new PacketStore(job.packets);
  private sentBlocks = 0;
  private blockStart = 0;
  private packets = 0;

  onPacket(packet: Packet): void {
    this.store.put(this.blockStart + this.packets, packet);
    if (++this.packets === BLOCK_PACKETS) this.sendBlock();
  }

  /** Waits until the next block is free. */
  sendBlock(): void {
    post({ kind: "block", packets: this.packets });
    this.packets = 0;
    this.blockStart = (++this.sentBlocks % RING_BLOCKS) * BLOCK_PACKETS;
    while (Atomics.wait(job.spentBlocks, 0, this.sentBlocks - RING_BLOCKS) !== "not-equal");
  }
}

try {
  const writer = new RingWriter();
  const onProgress = (readBytes: number, totalBytes: number | null): void =>
    post({ kind: "progress", readBytes, totalBytes });
  const result = await readFiles(await resolveSources(job.sources), writer, { ...job.options, onProgress });
  writer.sendBlock();
  post({ kind: "result", result });
} catch (error) {
  // An error loses its class on the way to another thread.
  if (!(error instanceof InputError)) throw error;
  post({ kind: "input-error", message: error.message });
}
