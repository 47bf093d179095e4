import type { FlowClass } from "../classify/measurement.js";
import { lookUp } from "./text.js";

/** The flow classes in an operator's words. */
export const CLASS_WORDS: Record<FlowClass, { label: string; meaning: string }> = {
  lbp: {
    label: "Limited here (LBP)",
    meaning:
      "Locally bottlenecked persistent: long flows that this link holds back. They decide the buffer's size.",
  },
  rbp: {
    label: "Limited elsewhere (RBP)",
    meaning: "Remotely bottlenecked persistent: long flows that a slower link on their path holds back.",
  },
  "window-limited": {
    label: "Window-limited",
    meaning: "Long flows that the receiver's or the sender's window holds back.",
  },
  "app-limited": {
    label: "App-limited",
    meaning: "Long flows that send only as fast as their application gives them data.",
  },
  short: {
    label: "Short",
    meaning: "Flows of under 90 segments, which end before they find the link's rate.",
  },
  "non-tcp": {
    label: "Not TCP",
    meaning: "UDP and other traffic, taken not to slow down when it loses packets.",
  },
};

export function classLabel(flowClass: FlowClass): string {
  return lookUp(CLASS_WORDS, flowClass)?.label ?? flowClass;
}

/** A sentence for a caption whose legend has either acronym, with a space before it. */
export function acronymNote(classes: readonly FlowClass[]): string {
  const isNeeded = classes.includes("lbp") || classes.includes("rbp");
  return isNeeded ? " LBP and RBP are long flows with a local and a remote bottleneck." : "";
}
