import type { Result } from "../../analysis/result.js";
import { FLOW_CLASSES, type FlowClass } from "../../classify/measurement.js";
import { formatDuration, formatRate } from "../../units/format.js";
import { sum } from "../../units/statistics.js";
import { classLabel } from "../classes.js";
import { classColor, color, policyColor } from "../palette.js";
import {
  capacityLayers,
  type Chart,
  classLegend,
  type Layer,
  type LegendEntry,
  shownWhenPointed,
} from "./chart.js";
import { KILOBYTES, largest, MILLISECONDS, rateUnit, type Unit } from "./scales.js";

/** One quantity over the timeline's steps. `field` is its name in the chart's rows. */
interface Series {
  field: string;
  title: string;
  values: (number | null)[];
}

interface Panel {
  height: number;
  series: Series[];
  layers: Layer[];
  legend: LegendEntry[];
}

const QUIET_UTILIZATION = 0.8;
const TIME = { field: "time", type: "quantitative" } as const;

function series(field: string, label: string, unit: Unit, values: (number | null)[]): Series {
  return {
    field,
    title: `${label} (${unit.name})`,
    values: values.map((value) => value && value / unit.size),
  };
}

function encodingOf({ field, title }: Pick<Series, "field" | "title">) {
  return { x: TIME, y: { field, type: "quantitative", axis: { title, tickCount: 3 } } } as const;
}

function throughputPanel({ timeline, link }: Result, classes: FlowClass[], unit: Unit): Panel {
  const stacked = classes.map((name) =>
    series(name, classLabel(name), unit, timeline.throughputBitsPerSecond[name]),
  );
  const areas: Layer = {
    transform: [
      { fold: classes },
      { calculate: `indexof(${JSON.stringify(classes)}, datum.key)`, as: "order" },
    ],
    mark: { type: "area", clip: true },
    encoding: {
      ...encodingOf({ field: "value", title: `Throughput (${unit.name})` }),
      color: {
        field: "key",
        type: "nominal",
        scale: { domain: classes, range: classes.map(classColor) },
        legend: null,
      },
      order: { field: "order" },
    },
  };
  return {
    height: 150,
    series: stacked,
    layers: [areas, ...capacityLayers(link, unit)],
    legend: classLegend(classes),
  };
}

/** On a full link the peaks say nothing new. On a quiet one they explain its drops. */
function peakPanel({ timeline, link }: Result): Panel | null {
  if ((link.utilization ?? 0) > QUIET_UTILIZATION || timeline.stepSeconds < 2 * MILLISECONDS.size)
    return null;
  const unit = rateUnit(largest(timeline.peakMillisecondBitsPerSecond));
  const peak = series("peak", "1 ms peak", unit, timeline.peakMillisecondBitsPerSecond);
  const area: Layer = {
    mark: { type: "area", color: color("slate"), clip: true },
    encoding: encodingOf(peak),
  };
  return { height: 100, series: [peak], layers: [area, ...capacityLayers(link, unit)], legend: [] };
}

function delayPanel({ timeline }: Result): Panel | null {
  if (largest(timeline.queueDelaySeconds) === 0) return null;
  const delay = series("delay", "Queue delay", MILLISECONDS, timeline.queueDelaySeconds);
  const mark = { type: "line", color: color("slate"), strokeWidth: 1.2, clip: true } as const;
  return { height: 100, series: [delay], layers: [{ mark, encoding: encodingOf(delay) }], legend: [] };
}

function dropsPanel({ timeline }: Result): Panel | null {
  if (largest(timeline.drops) + largest(timeline.congestionEvents) === 0) return null;
  const drops = series("drops", "Drops", { name: "packets", size: 1 }, timeline.drops);
  const events: Series = { field: "events", title: "Congestion events", values: timeline.congestionEvents };
  const layers: Layer[] = [
    {
      transform: [{ filter: "datum.drops > 0" }],
      mark: { type: "rule", color: color("red"), strokeWidth: 1.5, clip: true },
      encoding: { ...encodingOf(drops), y2: { datum: 0 } },
    },
    {
      transform: [{ filter: "datum.events > 0" }],
      mark: {
        type: "point",
        shape: "triangle-down",
        filled: true,
        size: 30,
        y: 3,
        color: color("ink"),
        clip: true,
      },
      encoding: { x: TIME },
    },
  ];
  const legend: LegendEntry[] = [
    { label: "Congestion event: a cluster of drops", color: color("ink"), shape: "triangle" },
  ];
  return { height: 90, series: [drops, events], layers, legend };
}

/** The size that ABS would have chosen at each step of the capture. */
function adaptivePanel({ policies, timeline }: Result, times: number[]): Panel | null {
  const policy = policies.find(({ kind }) => kind === "adaptive");
  const run = policy?.series.closedLoop ?? policy?.series.openLoop;
  if (!policy || !run) return null;
  const bytes = times.map(
    (time) => run.bufferBytes[Math.floor((time - run.fromSeconds) / run.stepSeconds)] ?? null,
  );
  if (largest(bytes) === 0 || run.stepSeconds > (times.length * timeline.stepSeconds) / 4) return null;
  const buffer = series("buffer", "Adaptive buffer", KILOBYTES, bytes);
  const mark = { type: "line", color: policyColor(policy.name), clip: true } as const;
  const label = `Buffer under ${policy.title}, replayed in the ${policy.series.closedLoop ? "closed" : "open"} loop`;
  const legend: LegendEntry[] = [{ label, color: mark.color, shape: "line" }];
  return { height: 100, series: [buffer], layers: [{ mark, encoding: encodingOf(buffer) }], legend };
}

export function timelineChart(result: Result): Chart | null {
  const { fromSeconds, stepSeconds, throughputBitsPerSecond: rates, drops } = result.timeline;
  const classes = FLOW_CLASSES.filter((name) => largest(rates[name]) > 0);
  const totals = drops.map((_, step) => sum(classes.map((name) => rates[name][step])));
  if (totals.filter((total) => total > 0).length < 3) return null;

  const times = totals.map((_, step) => fromSeconds + (step + 0.5) * stepSeconds);
  const unit = rateUnit(largest(totals));
  const panels = [
    throughputPanel(result, classes, unit),
    peakPanel(result),
    delayPanel(result),
    dropsPanel(result),
    adaptivePanel(result, times),
  ].filter((panel) => panel !== null);
  const allSeries = panels.flatMap((panel) => panel.series);
  const values = times.map((time, step) => ({
    time,
    total: totals[step] / unit.size,
    ...Object.fromEntries(allSeries.map(({ field, values }) => [field, values[step]])),
  }));
  const wholeTime = { nice: false, zero: false };

  const readoutLayer = (panel: Panel, index: number): Layer => ({
    name: `readout${index}`,
    mark: { type: "rule", color: color("ink"), clip: true },
    encoding: {
      x: {
        ...TIME,
        scale: { ...wholeTime, domain: { param: "zoom" } },
        axis: { title: "Time (s)", tickCount: 10 },
      },
      opacity: shownWhenPointed("pointed"),
      tooltip: [
        { ...TIME, title: "Time (s)", format: ",.3~f" },
        ...panel.series.map(({ field, title }) => ({
          field,
          title,
          type: "quantitative" as const,
          format: ",.3~r",
        })),
      ],
    },
  });

  return {
    title: "Throughput, queue delay and drops",
    caption:
      `Each step is ${formatDuration(stepSeconds)}. Drag across the grey strip to zoom every panel, and ` +
      "double-click it to see all again. LBP flows are the long ones that this link holds back.",
    legend: panels.flatMap(({ legend }) => legend),
    specs: [
      {
        data: { values },
        params: [
          {
            name: "pointed",
            select: {
              type: "point",
              fields: ["time"],
              nearest: true,
              on: "pointerover",
              clear: "pointerout",
            },
            views: panels.map((_, index) => `readout${index}`),
          },
        ],
        spacing: 8,
        vconcat: [
          {
            name: "overview",
            height: 28,
            view: { fill: color("panel"), cursor: "crosshair" },
            params: [{ name: "zoom", select: { type: "interval", encodings: ["x"], zoom: false } }],
            mark: { type: "area", color: color("grey"), opacity: 0.4 },
            encoding: {
              x: { ...TIME, scale: wholeTime, axis: null },
              y: { field: "total", type: "quantitative", axis: null },
            },
          },
          ...panels.map((panel, index) => ({
            height: panel.height,
            layer: [...panel.layers, readoutLayer(panel, index)],
          })),
        ],
      },
    ],
  };
}
