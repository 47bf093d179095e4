import { Bare } from "./bare.js";
import type { PolicySettings, QueueAccess } from "./policy.js";

/** Section 4.5 takes two bits of the TOS byte. Its top two rank today's classes: default, AF2x, EF, control. */
const WEIGHT_SHIFT = 6;
export const MAX_WEIGHT = 4;

export function trafficClassOfWeight(weight: number): number {
  return (weight - 1) << WEIGHT_SHIFT;
}

/** BARE whose flows get shares of 1 to 4, from the IP header of their first packet. */
export class WeightedBare extends Bare {
  constructor(queue: QueueAccess, settings: PolicySettings) {
    super(queue, settings, (trafficClass) => 1 + (trafficClass >> WEIGHT_SHIFT));
  }
}
