import { bdpRule } from "./bdp.js";
import { bsclRule } from "./bscl.js";
import { fluidParetoSet, fluidRule } from "./fluid.js";
import { morrisRule } from "./morris.js";
import type { RuleSize, Sizing, SizingInputs } from "./rule.js";
import { bbrSingleRule, cubicSingleRule } from "./single-flow.js";
import { stanfordShortRule } from "./stanford-short.js";
import { stanfordRule } from "./stanford.js";

const RULES: { size: (inputs: SizingInputs) => RuleSize | null; needsLongFlows: boolean }[] = [
  { size: bdpRule, needsLongFlows: false },
  { size: stanfordRule, needsLongFlows: true },
  { size: stanfordShortRule, needsLongFlows: false },
  { size: bsclRule, needsLongFlows: true },
  { size: morrisRule, needsLongFlows: true },
  { size: fluidRule, needsLongFlows: true },
  { size: cubicSingleRule, needsLongFlows: false },
  { size: bbrSingleRule, needsLongFlows: false },
];

/** The formulas ask for an endless buffer at a loss target of zero. Their notes name the rate that they used. */
const SMALLEST_LOSS_RATE = 1e-6;

function inWholeBytes(rule: RuleSize, packetBytes: number): RuleSize {
  if (rule.bufferBytes >= packetBytes) return { ...rule, bufferBytes: Math.round(rule.bufferBytes) };
  return {
    ...rule,
    bufferBytes: Math.ceil(packetBytes),
    notes: [...rule.notes, "The formula gives less than one packet, so one is shown."],
  };
}

/** Every closed-form rule that applies to a link. */
export function sizeByRules(inputs: SizingInputs): Sizing {
  const hasLongFlows =
    inputs.flows > 0 && inputs.rttSeconds > 0 && inputs.effectiveCapacityBitsPerSecond !== 0;
  const usable = {
    ...inputs,
    flows: Math.max(1, inputs.flows),
    maxLossRate: Math.max(SMALLEST_LOSS_RATE, inputs.maxLossRate),
  };
  const rules = RULES.filter((rule) => hasLongFlows || !rule.needsLongFlows)
    .flatMap((rule) => rule.size(usable) ?? [])
    .map((rule) => inWholeBytes(rule, inputs.packetBytes));
  return { inputs, rules, paretoSet: hasLongFlows ? fluidParetoSet(usable) : [] };
}
