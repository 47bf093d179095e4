import type { FlowClass } from "../classify/measurement.js";
import { jainFairness, mean } from "../units/statistics.js";
import { DelayHistogram } from "./delay-histogram.js";
import type { QueueSeries, RunResult } from "./outcome.js";
import type { Workload } from "./workload.js";

export interface AccountOptions {
  /** The number of steps in the result's series. */
  seriesSteps?: number;
  flowBytesByStep?: boolean;
}

const DEFAULT_SERIES_STEPS = 200;

function share(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}

/** Counts what a queue does. Every call gives a time no earlier than the last call's. */
export class Accounts {
  private arrived = 0;
  private sent = 0;
  private dropped = 0;
  private marked = 0;
  private heldBytes = 0;
  private bufferBytes = 0;
  private busyUntilSeconds = -Infinity;

  private readonly steps: number;
  private readonly series: QueueSeries;
  /** The step under way: -1 before the measured stretch and `steps` after it. */
  private step = -1;
  private measuring = false;
  private stepEndSeconds = 0;
  private lastSeconds = 0;
  private stepArrived = 0;
  private stepDropped = 0;
  private stepBusySeconds = 0;
  private stepQueueByteSeconds = 0;
  private stepBufferByteSeconds = 0;

  private measuredArrived = 0;
  private measuredDropped = 0;
  private peakQueueBytes = 0;
  private completions = 0;
  private completionSeconds = 0;
  private readonly delays = new DelayHistogram();
  private readonly flowBytes: Float64Array;
  private readonly flowBytesByStep: Float64Array[] | undefined;

  constructor(
    private readonly workload: Workload,
    options: AccountOptions,
  ) {
    const { fromSeconds, toSeconds, flows } = workload;
    this.steps = options.seriesSteps ?? DEFAULT_SERIES_STEPS;
    this.stepEndSeconds = this.lastSeconds = fromSeconds;
    const stepSeconds = (toSeconds - fromSeconds) / this.steps;
    this.series = {
      fromSeconds,
      stepSeconds,
      meanQueueBytes: [],
      bufferBytes: [],
      utilization: [],
      lossRate: [],
    };
    this.flowBytes = new Float64Array(flows.length);
    this.flowBytesByStep = options.flowBytesByStep
      ? flows.map(() => new Float64Array(this.steps))
      : undefined;
  }

  /** Brings the time averages up to now. Call it before counting anything that happens now. */
  advanceTo(nowSeconds: number): void {
    while (nowSeconds >= this.stepEndSeconds) this.endStep();
    this.integrateTo(nowSeconds);
  }

  setLevels(heldBytes: number, bufferBytes: number): void {
    this.heldBytes = heldBytes;
    this.bufferBytes = bufferBytes;
    if (heldBytes > this.peakQueueBytes && this.measuring) this.peakQueueBytes = heldBytes;
  }

  countArrival(): void {
    this.arrived++;
    this.stepArrived++;
  }

  countDrop(): void {
    this.dropped++;
    this.stepDropped++;
  }

  countMark(): void {
    if (this.measuring) this.marked++;
  }

  /** A frame goes on the wire now, until `doneSeconds`. */
  countSend(flow: number, bytes: number, waitSeconds: number, doneSeconds: number): void {
    this.sent++;
    this.stepBusySeconds += doneSeconds - this.lastSeconds;
    this.busyUntilSeconds = doneSeconds;
    if (!this.measuring) return;
    this.delays.add(waitSeconds);
    this.flowBytes[flow] += bytes;
    if (this.flowBytesByStep !== undefined) this.flowBytesByStep[flow][this.step] += bytes;
  }

  countShortFlow(completionSeconds: number): void {
    if (!this.measuring) return;
    this.completions++;
    this.completionSeconds += completionSeconds;
  }

  result(heldPackets: number): RunResult {
    while (this.step < this.steps) this.endStep();
    const { series, flowBytes, flowBytesByStep, arrived, sent, dropped } = this;
    return {
      outcome: {
        utilization: mean(series.utilization),
        lossRate: share(this.measuredDropped, this.measuredArrived),
        meanQueueDelaySeconds: this.delays.meanSeconds,
        p99QueueDelaySeconds: this.delays.quantileSeconds(0.99),
        markRate: share(this.marked, this.measuredArrived),
        fairness: jainFairness(this.lbpRates()),
        throughputBitsPerSecond: this.throughputByClass(),
        shortFlowCompletionSeconds: this.completions === 0 ? null : this.completionSeconds / this.completions,
      },
      meanQueueBytes: mean(series.meanQueueBytes),
      meanBufferBytes: mean(series.bufferBytes),
      peakQueueBytes: this.peakQueueBytes,
      series,
      packets: { arrived, sent, dropped, held: heldPackets },
      flowBytes,
      ...(flowBytesByStep && { flowBytesByStep }),
    };
  }

  private integrateTo(seconds: number): void {
    const elapsed = seconds - this.lastSeconds;
    this.stepQueueByteSeconds += this.heldBytes * elapsed;
    this.stepBufferByteSeconds += this.bufferBytes * elapsed;
    this.lastSeconds = seconds;
  }

  private endStep(): void {
    const { series } = this;
    this.integrateTo(this.stepEndSeconds);
    const overhangSeconds = Math.max(0, this.busyUntilSeconds - this.stepEndSeconds);
    if (this.measuring) {
      series.meanQueueBytes.push(share(this.stepQueueByteSeconds, series.stepSeconds));
      series.bufferBytes.push(Math.round(share(this.stepBufferByteSeconds, series.stepSeconds)));
      series.utilization.push(Math.min(1, share(this.stepBusySeconds - overhangSeconds, series.stepSeconds)));
      series.lossRate.push(Math.min(1, share(this.stepDropped, this.stepArrived)));
      this.measuredArrived += this.stepArrived;
      this.measuredDropped += this.stepDropped;
    }
    this.stepArrived = this.stepDropped = this.stepQueueByteSeconds = this.stepBufferByteSeconds = 0;
    this.stepBusySeconds = overhangSeconds;
    this.measuring = ++this.step < this.steps;
    this.stepEndSeconds = this.measuring
      ? series.fromSeconds + (this.step + 1) * series.stepSeconds
      : Infinity;
    this.setLevels(this.heldBytes, this.bufferBytes);
  }

  /** Each LBP flow's rate over the part of the stretch in which it had something to send. */
  private lbpRates(): number[] {
    const { flows, fromSeconds, toSeconds } = this.workload;
    const rates: number[] = [];
    flows.forEach((flow, index) => {
      if (flow.class !== "lbp") return;
      const activeSeconds =
        flow.kind === "recorded"
          ? toSeconds - fromSeconds
          : Math.min(toSeconds, flow.stopSeconds ?? Infinity) - Math.max(fromSeconds, flow.startSeconds);
      if (activeSeconds > 0) rates.push(this.flowBytes[index] / activeSeconds);
    });
    return rates;
  }

  private throughputByClass(): Record<FlowClass, number> {
    const { flows, fromSeconds, toSeconds } = this.workload;
    const rates = { lbp: 0, rbp: 0, "window-limited": 0, short: 0, "app-limited": 0, "non-tcp": 0 };
    flows.forEach(
      (flow, index) => (rates[flow.class] += share(this.flowBytes[index] * 8, toSeconds - fromSeconds)),
    );
    return rates;
  }
}
