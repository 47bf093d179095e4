import type { DelayLog } from "../track/delay-log.js";
import type { Load } from "./load.js";
import { select } from "./search.js";

/** A flow with fewer samples says nothing of how its delay changes. */
const MIN_FLOW_SAMPLES = 3;
const MIN_PAIRS = 20;

/** How far the delays of different flows rise and fall together. */
export interface Agreement {
  /** From 0 for independent flows to 1 for flows that move as one. */
  share: number;
  /** The mean size of the movement that they have in common. */
  seconds: number;
  /** False where one flow had to be compared with itself. */
  acrossFlows: boolean;
}

function rankOf(share: number, count: number): number {
  return Math.floor(share * (count - 1));
}

/** One half of the RTT of the flows that have several samples of it, in time order. */
export class DelaySamples {
  readonly count: number;
  readonly timeSeconds: Float64Array;
  readonly delaySeconds: Float64Array;
  /** Each sample's flow, as an index into `members`. */
  readonly member: Int32Array;
  /** The indexes of each flow's samples. */
  readonly members: number[][] = [];
  readonly memberOfFlow = new Map<number, number>();
  private readonly scratch: Float64Array;

  constructor(log: DelayLog, load: Load, flowCount: number) {
    const counts = new Int32Array(flowCount);
    for (let index = 0; index < log.count; index++) counts[log.flowId[index]]++;
    const order: number[] = [];
    for (let index = 0; index < log.count; index++) {
      if (counts[log.flowId[index]] >= MIN_FLOW_SAMPLES && load.covers(log.timeSeconds[index]))
        order.push(index);
    }
    order.sort((a, b) => (log.timeSeconds[a] < log.timeSeconds[b] ? -1 : 1));

    this.count = order.length;
    this.timeSeconds = new Float64Array(this.count);
    this.delaySeconds = new Float64Array(this.count);
    this.member = new Int32Array(this.count);
    this.scratch = new Float64Array(this.count);
    order.forEach((index, sample) => {
      let member = this.memberOfFlow.get(log.flowId[index]);
      if (member === undefined)
        this.memberOfFlow.set(log.flowId[index], (member = this.members.push([]) - 1));
      this.members[member].push(sample);
      this.member[sample] = member;
      this.timeSeconds[sample] = log.timeSeconds[index];
      this.delaySeconds[sample] = log.delaySeconds[index];
    });
  }

  /** A quantile, over one flow's samples, of values that are given by sample. */
  quantileOf(member: number, values: Float64Array, share: number): number {
    const samples = this.members[member];
    for (let index = 0; index < samples.length; index++) this.scratch[index] = values[samples[index]];
    return select(this.scratch, samples.length, rankOf(share, samples.length));
  }

  meanOf(member: number): number {
    const samples = this.members[member];
    let totalSeconds = 0;
    for (const sample of samples) totalSeconds += this.delaySeconds[sample];
    return totalSeconds / samples.length;
  }

  /** Each sample less the queue's delay at its time. */
  less(queueSeconds: Float64Array): Float64Array {
    const rest = new Float64Array(this.count);
    for (let sample = 0; sample < this.count; sample++)
      rest[sample] = this.delaySeconds[sample] - queueSeconds[sample];
    return rest;
  }

  /** The interquartile range of each flow's values. */
  spreads(values: Float64Array): number[] {
    return this.members.map(({ length }, member) => {
      const upper = this.quantileOf(member, values, 0.75);
      // The selection has left the lower values at the front.
      return upper - select(this.scratch, rankOf(0.75, length) + 1, rankOf(0.25, length));
    });
  }

  /** The median over samples of a figure that is given by flow. */
  typical(byMember: number[]): number {
    for (let sample = 0; sample < this.count; sample++) this.scratch[sample] = byMember[this.member[sample]];
    return this.count === 0 ? 0 : select(this.scratch, this.count, this.count >> 1);
  }

  /** Compares neighbouring samples of different flows, each against its own flow's median. */
  agreement(): Agreement {
    const medians = this.members.map((_, member) => this.quantileOf(member, this.delaySeconds, 0.5));
    const compare = (acrossFlows: boolean): Agreement | null => {
      let pairs = 0;
      let common = 0;
      let total = 0;
      for (let sample = 1; sample < this.count; sample++) {
        if (acrossFlows && this.member[sample] === this.member[sample - 1]) continue;
        const first = this.delaySeconds[sample - 1] - medians[this.member[sample - 1]];
        const second = this.delaySeconds[sample] - medians[this.member[sample]];
        const lesser = Math.min(Math.abs(first), Math.abs(second));
        common += first * second > 0 ? lesser : -lesser;
        total += lesser;
        pairs++;
      }
      if (pairs < MIN_PAIRS) return null;
      return {
        share: total > 0 ? Math.max(0, common / total) : 0,
        seconds: Math.max(0, common / pairs),
        acrossFlows,
      };
    };
    const largest = this.members.reduce((most, samples) => Math.max(most, samples.length), 0);
    const isOneFlow = largest > 0.8 * this.count;
    return compare(!isOneFlow) ?? { share: 0, seconds: 0, acrossFlows: false };
  }
}
