import type { Result } from "../../analysis/result.js";
import { METRICS } from "../figures.js";
import { replayedIn } from "../loops.js";
import { policyColor } from "../palette.js";
import { namedBars } from "./bars.js";
import { type Chart, MILLISECONDS, PERCENT } from "./chart.js";

export function policiesChart(result: Result): Chart | null {
  const policies = replayedIn("closedLoop", result.policies);
  if (policies.length < 2) return null;
  return {
    title: "The policies side by side",
    caption: "The same traffic through each policy, with senders that react.",
    specs: METRICS.slice(0, 3).map(({ key, label, format }) =>
      namedBars(
        policies.map(({ name, title, outcome }) => ({
          name: title,
          color: policyColor(name),
          value: outcome[key],
          text: format(outcome[key]),
        })),
        label,
        key === "meanQueueDelaySeconds" ? MILLISECONDS : PERCENT,
      ),
    ),
  };
}
