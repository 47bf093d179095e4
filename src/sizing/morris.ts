import type { RuleSize, SizingInputs } from "./rule.js";

const PACKETS_PER_FLOW = 6;

/** Morris's flow-proportional queueing, as the BSCL slides give it: no credit for the packets on the path. */
export function morrisRule(inputs: SizingInputs): RuleSize {
  return {
    name: "morris",
    title: "Flow-proportional (Morris)",
    bufferBytes: PACKETS_PER_FLOW * inputs.flows * inputs.packetBytes,
    assumptions: `Each long flow needs ${PACKETS_PER_FLOW} packets in the buffer to avoid timeouts, whatever the path holds.`,
    notes: [],
    figures: { packetsPerFlow: PACKETS_PER_FLOW },
  };
}
