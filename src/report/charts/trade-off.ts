import type { Result } from "../../analysis/result.js";
import type { ParetoPoint } from "../../sizing/rule.js";
import { formatBytes, formatDuration, formatShare } from "../../units/format.js";
import { replayedIn } from "../loops.js";
import { color, policyColor } from "../palette.js";
import {
  type Chart,
  DASHED,
  type LegendEntry,
  MILLISECONDS,
  OWN_COLOR,
  OWN_TOOLTIP,
  PERCENT,
} from "./chart.js";

function rowOf(title: string, { bufferBytes, utilization, meanQueueDelaySeconds }: ParetoPoint) {
  return {
    title,
    bufferBytes,
    delay: meanQueueDelaySeconds / MILLISECONDS.size,
    utilization: utilization / PERCENT.size,
    tip: {
      title,
      Buffer: formatBytes(bufferBytes),
      Utilization: formatShare(utilization),
      "Mean delay": formatDuration(meanQueueDelaySeconds),
    },
  };
}

export function tradeOffChart({ sweep, policies, sizing }: Result): Chart | null {
  const replayed = replayedIn("closedLoop", sweep).map(({ bufferBytes, outcome }) =>
    rowOf("Plain buffer, replayed", { ...outcome, bufferBytes }),
  );
  if (replayed.length < 2) return null;
  const fluid = (sizing?.paretoSet ?? []).map((point) => rowOf("Fluid model", point));
  const points = replayedIn("closedLoop", policies).map(({ name, title, bufferBytes, outcome }) => ({
    ...rowOf(title, { ...outcome, bufferBytes }),
    color: policyColor(name),
  }));
  const fluidEntry: LegendEntry = { label: "Fluid model", color: color("grey"), shape: "dashed" };
  const order = { field: "bufferBytes" };
  const hiddenPoints = { opacity: 0, size: 150, tooltip: OWN_TOOLTIP };
  return {
    title: "Delay against utilization",
    caption:
      "Up and to the left is better. A policy above the solid line does better than any plain buffer." +
      (fluid.length > 0
        ? " The fluid model is the theory's best trade-off (its Pareto set) for identical flows."
        : ""),
    legend: [
      { label: "Plain buffer of each size", color: color("blue"), shape: "line" },
      ...(fluid.length > 0 ? [fluidEntry] : []),
      ...points.map(({ title, color }) => ({ label: title, color })),
    ],
    specs: [
      {
        height: 280,
        encoding: {
          x: {
            field: "delay",
            type: "quantitative",
            scale: { type: "sqrt" },
            axis: { title: "Mean queue delay (ms)", tickCount: 8 },
          },
          y: {
            field: "utilization",
            type: "quantitative",
            scale: { zero: false, padding: 10, nice: false },
            axis: { title: "Utilization (%)", tickCount: 5 },
          },
        },
        layer: [
          {
            data: { values: fluid },
            mark: {
              type: "line",
              color: color("grey"),
              strokeDash: DASHED,
              strokeWidth: 1.5,
              point: hiddenPoints,
            },
            encoding: { order },
          },
          {
            data: { values: replayed },
            mark: { type: "line", color: color("blue"), point: hiddenPoints },
            encoding: { order },
          },
          {
            data: { values: points },
            mark: { type: "circle", size: 130, opacity: 1, stroke: color("page"), tooltip: OWN_TOOLTIP },
            encoding: { color: OWN_COLOR },
          },
          {
            data: { values: points },
            mark: { type: "text", style: "placed", color: color("ink") },
            encoding: { text: { field: "title" } },
          },
        ],
      },
    ],
  };
}
