import { Network } from "../pcap/address.js";
import type { CaptureSource, ReadOptions } from "../pcap/capture.js";
import { readCapture } from "../pcap/read-capture.js";
import { type DirectionChoice, studyDirection } from "./infer/choose-direction.js";
import { allDrops, linkFigures, localSignals } from "./infer/link-figures.js";
import { Rows } from "./infer/rows.js";
import type { GivenLink } from "./infer/scene.js";
import { buildTimeline, strongestBurst } from "./infer/timeline.js";
import { summarizeTraffic } from "./infer/traffic.js";
import { measurementWarnings } from "./infer/warnings.js";
import type { FlowPacketListener, Observation } from "./observation.js";
import { Tracker } from "./track/tracker.js";

export interface ObserveOptions extends ReadOptions, GivenLink {
  /** The congested direction where absent. `from` is the sending side's network, in CIDR form. */
  direction?: DirectionChoice;
  listener?: FlowPacketListener;
}

/** Measures a capture in one pass. docs/methods/measurement.md explains each step. */
export async function observe(sources: CaptureSource[], options: ObserveOptions = {}): Promise<Observation> {
  // A mistyped network is refused before the capture is read.
  if (typeof options.direction === "object") new Network(options.direction.from);
  const tracker = new Tracker(options.listener);
  const read = await readCapture(sources, tracker, options);
  tracker.finish();

  const { study, provenance } = studyDirection(tracker, options, options.direction);
  const signals = localSignals(study);
  const rows = new Rows(study);
  const link = linkFigures(study, allDrops(study, signals, rows.quicBytes), provenance);
  const { traffic, events } = summarizeTraffic(study, link, rows, signals);
  return {
    measurement: {
      schemaVersion: 1,
      capture: { ...read.summary, tcpConnections: tracker.flows.tcpConnections },
      link,
      traffic,
      timeline: buildTimeline(study, rows.classOfFlow, signals, events),
      microburst: strongestBurst(study),
      flows: rows.flows,
      warnings: [...read.warnings, ...measurementWarnings(study, link, traffic, rows.flows)],
    },
    detailOf: (row) => rows.detailOf(row),
    localDrops: signals.drops,
    queueDelayAt: (timeSeconds) => study.queue.curve?.at(timeSeconds) ?? 0,
  };
}
