import { DropTail } from "./drop-tail.js";
import type { PolicyFactory } from "./policy.js";

export interface PolicyEntry {
  title: string;
  description: string;
  kind: "fixed" | "adaptive" | "active";
  create: PolicyFactory;
}

export const POLICIES: Record<string, PolicyEntry> = {
  "drop-tail": {
    title: "Drop-tail",
    description: "A fixed buffer that drops what does not fit.",
    kind: "fixed",
    create: (queue, settings) => new DropTail(queue, settings),
  },
};
