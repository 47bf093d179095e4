// Spang, Arslan and McKeown, "Updating the Theory of Buffer Sizing": the buffer with which one flow fills a link.
import { bdpBytes } from "./bdp.js";
import type { RuleSize, SizingInputs } from "./rule.js";

/** RFC 9438 §4.6. */
const CUBIC_DECREASE = 0.7;
const BBR_SHARE_OF_BDP = 0.25;

export function cubicSingleRule(inputs: SizingInputs): RuleSize {
  // The window must still cover the path after its cut: 0.7 (BDP + B) >= BDP.
  const shareOfBdp = 1 / CUBIC_DECREASE - 1;
  return {
    name: "cubic-single",
    title: "One CUBIC flow",
    bufferBytes: shareOfBdp * bdpBytes(inputs),
    assumptions: "One CUBIC flow, which cuts its window to 70% at a loss, keeps the link full.",
    notes: [],
    figures: { shareOfBdp },
  };
}

export function bbrSingleRule(inputs: SizingInputs): RuleSize {
  return {
    name: "bbr-single",
    title: "One BBR flow",
    bufferBytes: BBR_SHARE_OF_BDP * bdpBytes(inputs),
    assumptions:
      "One BBR v1 flow, whose rate swings a quarter above and below the link's, keeps the link full.",
    notes: [],
    figures: { shareOfBdp: BBR_SHARE_OF_BDP },
  };
}
