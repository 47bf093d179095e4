const MAX_SAMPLES = 1 << 17;
/** 2^32 over the golden ratio. Its multiples spread evenly and never fall into step with the traffic. */
const GOLDEN_STEP = 0x9e3779b9;

/** An even sample of the delays of all flows, which thins itself to stay bounded. */
export class DelayLog {
  /** When the packet that may have queued passed the tap. Only roughly in order. */
  readonly timeSeconds: number[] = [];
  readonly delaySeconds: number[] = [];
  readonly flowId: number[] = [];
  /** One delay in this many is kept. */
  thinning = 1;
  private phase = 0;

  add(timeSeconds: number, delaySeconds: number, flowId: number): void {
    if (this.draw() * this.thinning >= 1) return;
    this.timeSeconds.push(timeSeconds);
    this.delaySeconds.push(delaySeconds);
    if (this.flowId.push(flowId) === MAX_SAMPLES) this.halve();
  }

  private draw(): number {
    this.phase = (this.phase + GOLDEN_STEP) | 0;
    return (this.phase >>> 0) / 2 ** 32;
  }

  private halve(): void {
    let kept = 0;
    for (let index = 0; index < MAX_SAMPLES; index++) {
      if (this.draw() >= 0.5) continue;
      this.timeSeconds[kept] = this.timeSeconds[index];
      this.delaySeconds[kept] = this.delaySeconds[index];
      this.flowId[kept++] = this.flowId[index];
    }
    this.timeSeconds.length = this.delaySeconds.length = this.flowId.length = kept;
    this.thinning *= 2;
  }
}
