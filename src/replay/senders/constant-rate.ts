import { packHeader } from "../records.js";
import type { ConstantRateFlow } from "../workload.js";
import type { Path } from "./path.js";
import type { Timer } from "./timer.js";

/** Sends one full datagram of a flow that does not use TCP. */
export function sendDatagram(path: Path, sequence: number): void {
  const { frameBytes, segmentBytes, trafficClass = 0 } = path.spec;
  const record = path.send(sequence, packHeader(frameBytes, trafficClass, 0));
  path.tapSent(record, segmentBytes, null);
}

/** Evenly spaced frames, whatever becomes of them. */
export class ConstantRateSender {
  private readonly timer: Timer;
  private slotSeconds = NaN;

  constructor(
    private readonly path: Path,
    private readonly spec: ConstantRateFlow,
  ) {
    this.timer = path.addTimer(this);
    this.slotSeconds = path.nowSeconds;
    if (spec.bitsPerSecond > 0) this.onTimer();
  }

  onTimer(): void {
    const { path, spec } = this;
    path.closed = this.slotSeconds >= path.stopSeconds;
    if (path.closed) return;
    sendDatagram(path, 0);
    const gapSeconds = (spec.frameBytes * 8) / spec.bitsPerSecond;
    this.slotSeconds += gapSeconds;
    this.timer.set(this.slotSeconds + path.network.random() * Math.min(gapSeconds, path.jitterSeconds));
  }
}
