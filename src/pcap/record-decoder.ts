import { NANOSECONDS_PER_SECOND } from "./containers/container.js";
import type { RecordBatch } from "./containers/record-batch.js";
import type { Interface, InterfaceTable } from "./interfaces.js";
import { decodeFrame } from "./layers/decode.js";
import { Frame } from "./layers/frame.js";

/** Turns records into packets, always in the same `frame`. */
export class RecordDecoder {
  readonly frame = new Frame();
  /** The time of the capture's first record. */
  startTime = NaN;

  constructor(private readonly interfaces: InterfaceTable) {}

  /** Returns the interface that the frame was seen on. */
  decode(batch: RecordBatch, index: number): Interface {
    const { frame, interfaces } = this;
    const declared = interfaces.all[batch.interfaceIds[index]];
    frame.start(
      batch.view,
      batch.starts[index],
      batch.capturedBytes[index],
      batch.wireBytes[index],
      batch.directions[index],
    );
    frame.wireEnd -= declared.description.checksumBytes;
    decodeFrame(frame, declared.link.decode);
    const from = frame.port < 0 ? declared : interfaces.port(declared, frame.port);
    frame.packet.interfaceId = from.id;
    frame.packet.timeSeconds = (batch.times[index] - this.startTime) / NANOSECONDS_PER_SECOND;
    return from;
  }
}
