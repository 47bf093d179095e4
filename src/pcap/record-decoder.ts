import { NANOSECONDS_PER_SECOND } from "./containers/container.js";
import { type RecordBatch, RecordWord } from "./containers/record-batch.js";
import type { Interface, InterfaceTable } from "./interfaces.js";
import { decodeFrame } from "./layers/decode.js";
import { Frame } from "./layers/frame.js";

const { CAPTURED_BYTES, POINT, RECORD_WORDS, START, WIRE_BYTES } = RecordWord;

/** Turns records into packets, always in the same `frame`. */
export class RecordDecoder {
  readonly frame = new Frame();
  /** The time of the capture's first record. */
  startTime = NaN;

  constructor(private readonly interfaces: InterfaceTable) {}

  /** Returns the interface that the frame was seen on. */
  decode(batch: RecordBatch, index: number): Interface {
    const { frame, interfaces } = this;
    const { words } = batch;
    const at = index * RECORD_WORDS;
    const point = words[at + POINT];
    const declared = interfaces.all[point >> 2];
    frame.start(batch.view, words[at + START], words[at + CAPTURED_BYTES], words[at + WIRE_BYTES], point & 3);
    frame.wireEnd -= declared.description.checksumBytes;
    decodeFrame(frame, declared.link.decode);
    const from = frame.port < 0 ? declared : interfaces.port(declared, frame.port);
    frame.packet.interfaceId = from.id;
    frame.packet.timeSeconds = (batch.times[index] - this.startTime) / NANOSECONDS_PER_SECOND;
    return from;
  }
}
