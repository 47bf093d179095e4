import type { TopLevelSpec } from "vega-lite";
import type { FlowClass } from "../../classify/measurement.js";
import { classLabel } from "../classes.js";
import type { SwatchShape } from "../elements.js";
import { classColor, color } from "../palette.js";

export interface LegendEntry {
  label: string;
  color: string;
  shape?: SwatchShape;
}

/** A figure of the report. The page's script adds the theme and fits each spec to its width. */
export interface Chart {
  title: string;
  /** How to read it, and how to use it. */
  caption: string;
  /** Set in HTML, which wraps on a narrow screen where Vega's legends do not. */
  legend?: LegendEntry[];
  /** Several are set side by side. */
  specs: TopLevelSpec[];
  /** Hidden until the reader opens it. */
  folded?: boolean;
}

/** One mark with its data and encoding. */
export type Layer = Extract<TopLevelSpec, { layer: unknown }>["layer"][number];

export interface Unit {
  name: string;
  /** In base units. */
  size: number;
}

function unitAmong(names: string[], smallest: number, largestValue: number): Unit {
  const step = names.findLastIndex((_, index) => largestValue >= 3 * smallest * 1000 ** index);
  return { name: names[Math.max(0, step)], size: smallest * 1000 ** Math.max(0, step) };
}

export const PERCENT: Unit = { name: "%", size: 0.01 };
export const MILLISECONDS: Unit = { name: "ms", size: 1e-3 };
export const KILOBYTES: Unit = { name: "kB", size: 1e3 };

export function rateUnit(largestBitsPerSecond: number): Unit {
  return unitAmong(["b/s", "kb/s", "Mb/s", "Gb/s", "Tb/s"], 1, largestBitsPerSecond);
}

export function byteUnit(largestBytes: number): Unit {
  return unitAmong(["kB", "MB", "GB"], 1e3, largestBytes);
}

export function largest(values: readonly (number | null)[]): number {
  return values.reduce<number>((highest, value) => Math.max(highest, value ?? 0), 0);
}

/** A logarithmic scale a little wider than the values, with ticks at 1, 2 and 5, or at decades where it is long. */
export function logScale(values: readonly number[]): {
  scale: { type: "log"; domain: number[]; nice: false };
  axis: { values: number[]; format: string };
} {
  const [low, high] = [Math.min(...values) / 1.15, Math.max(...values) * 1.15];
  const multiples = high / low > 2000 ? [1] : [1, 2, 5];
  const ticks: number[] = [];
  for (let decade = 10 ** Math.floor(Math.log10(low)); decade > 0 && decade < high; decade *= 10) {
    ticks.push(
      ...multiples.map((multiple) => multiple * decade).filter((tick) => tick >= low && tick <= high),
    );
  }
  return { scale: { type: "log", domain: [low, high], nice: false }, axis: { values: ticks, format: ",~r" } };
}

/** Each row names its own colour, so no text of a result ever becomes part of a spec's code. */
export const OWN_COLOR = { field: "color", type: "nominal", scale: null } as const;

/** Each row's `tip` holds the lines of its tooltip, already formatted. */
export const OWN_TOOLTIP = { expr: "datum.tip" } as const;

export const DASHED = [5, 4];

/** A labelled level across a panel: a target, or the link's capacity. */
export function levelLayers(value: number, label: string, labelSide: "left" | "right" = "right"): Layer[] {
  const data = { values: [{ value, label }] };
  const y = { field: "value", type: "quantitative" } as const;
  const text = { type: "text", align: labelSide, baseline: "bottom", dy: -3, color: color("red") } as const;
  const x = labelSide === "left" ? { x: 0, dx: 4 } : { x: "width" as const, dx: -4 };
  return [
    { data, mark: { type: "rule", color: color("red"), strokeDash: DASHED }, encoding: { y } },
    { data, mark: { ...text, ...x, style: "halo" }, encoding: { y, text: { field: "label" } } },
    { data, mark: { ...text, ...x }, encoding: { y, text: { field: "label" } } },
  ];
}

/** Shows a hidden rule while the pointer selects its row. */
export function shownWhenPointed(param: string): {
  condition: { param: string; empty: false; value: number };
  value: number;
} {
  return { condition: { param, empty: false, value: 0.6 }, value: 0 };
}

export function classLegend(classes: readonly FlowClass[]): LegendEntry[] {
  return classes.map((name) => ({ label: classLabel(name), color: classColor(name) }));
}
