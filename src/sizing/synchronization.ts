import type { SizingInputs } from "./rule.js";

/** BSCL's alpha where no loss was measured. */
const DEFAULT_LOSSES_PER_FLOW = 0.6;

/** BSCL's alpha: the packets lost in one congestion event, for each flow. */
export function lossesPerFlow(inputs: SizingInputs): number {
  return inputs.meanLossBurstPackets ? inputs.meanLossBurstPackets / inputs.flows : DEFAULT_LOSSES_PER_FLOW;
}

/** BSCL's q(Nb): the share of the flows that lose a packet in one congestion event. */
export function shareOfFlowsHit(flows: number, alpha: number): number {
  return 1 - (1 - 1 / flows) ** (alpha * flows);
}
