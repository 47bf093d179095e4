import type { TopLevelSpec } from "vega-lite";
import { color } from "../palette.js";
import { largest, OWN_COLOR, OWN_TOOLTIP, type Unit } from "./chart.js";

export interface Bar {
  name: string;
  color: string;
  /** In base units. */
  value: number;
  text: string;
}

/** Horizontal bars, each with its name before it and its figure after it. */
export function namedBars(bars: Bar[], quantity: string, unit: Unit): TopLevelSpec {
  const values = bars.map((bar) => ({
    ...bar,
    value: bar.value / unit.size,
    tip: { title: bar.name, [quantity]: bar.text },
  }));
  const longest = largest(values.map(({ value }) => value)) || 1;
  return {
    data: { values },
    height: 24 * bars.length,
    padding: { left: 2, right: 2, top: 4, bottom: 2 },
    encoding: {
      y: {
        field: "name",
        type: "nominal",
        sort: null,
        axis: { title: null, ticks: false, domain: false, labelLimit: 150 },
      },
      x: {
        field: "value",
        type: "quantitative",
        // The range stops short to leave room for the longest bar's figure.
        scale: { domain: [0, longest], nice: false, range: [0, { expr: "width - 48" }] },
        axis: { title: `${quantity} (${unit.name})`, tickCount: 3, grid: false },
      },
    },
    layer: [
      {
        mark: { type: "bar", height: 14, cornerRadiusEnd: 2, tooltip: OWN_TOOLTIP },
        encoding: { color: OWN_COLOR },
      },
      {
        mark: { type: "text", align: "left", dx: 5, color: color("ink") },
        encoding: { text: { field: "text" } },
      },
    ],
  };
}
