import { Timer } from "../timer.js";
import type { ConstantRateFlow } from "../workload.js";
import type { Path } from "./path.js";

/** Sends one full datagram of a flow that does not use TCP. */
export function sendDatagram(path: Path, sequence: number): void {
  const { frameBytes, segmentBytes, trafficClass = 0 } = path.spec;
  const message = path.packet(sequence, frameBytes, trafficClass, 0);
  if (path.network.tapped) message.tapped = path.describe(true, frameBytes, segmentBytes, trafficClass);
  path.send(message);
}

/** Evenly spaced frames, whatever becomes of them. */
export class ConstantRateSender {
  private readonly timer: Timer;
  private slotSeconds = NaN;

  constructor(
    private readonly path: Path,
    private readonly spec: ConstantRateFlow,
  ) {
    this.timer = new Timer(path.scheduler, this);
    this.slotSeconds = path.scheduler.nowSeconds;
    if (spec.bitsPerSecond > 0) this.onTimer();
  }

  onTimer(): void {
    const { path, spec } = this;
    if (this.slotSeconds >= path.stopSeconds) return;
    sendDatagram(path, 0);
    const gapSeconds = (spec.frameBytes * 8) / spec.bitsPerSecond;
    this.slotSeconds += gapSeconds;
    this.timer.set(this.slotSeconds + path.network.random() * Math.min(gapSeconds, path.jitterSeconds));
  }
}
