import { bytesIn } from "../units/size.js";
import type { RuleSize, SizingInputs } from "./rule.js";

export function bdpBytes(link: Pick<SizingInputs, "rttSeconds" | "capacityBitsPerSecond">): number {
  return bytesIn(link.rttSeconds, link.capacityBitsPerSecond);
}

/** Villamizar and Song's rule of thumb. */
export function bdpRule(inputs: SizingInputs): RuleSize {
  return {
    name: "bdp",
    title: "Bandwidth-delay product",
    bufferBytes: bdpBytes(inputs),
    assumptions: "One Reno flow, or flows that all halve their windows at once.",
    notes: [],
    figures: {},
  };
}
