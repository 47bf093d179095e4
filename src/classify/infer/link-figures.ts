import { clamp } from "../../units/statistics.js";
import type { Link, Provenance } from "../measurement.js";
import type { Observation } from "../observation.js";
import { isMark } from "../track/signal-log.js";
import { frameSeconds } from "./backlog.js";
import type { LinkStudy } from "./link-study.js";
import { select } from "./search.js";

/** When the queue's signals reached it, in order. */
export interface LocalSignals {
  drops: Observation["localDrops"];
  /** Drops and marks together. */
  timeSeconds: Float64Array;
  marks: number;
}

export function localSignals({ scene, queue, tap, wire }: LinkStudy): LocalSignals {
  const { kind } = scene.direction.signals;
  const sending = wire ? frameSeconds(scene, wire) : 0;
  const arrivals = (queue.local ?? [])
    .map(({ signal, flowId, timeSeconds, levelSeconds }) => ({
      flowId,
      isDrop: !isMark(kind[signal]),
      timeSeconds: tap.value === "egress" ? timeSeconds - levelSeconds - sending : timeSeconds,
    }))
    .sort((a, b) => a.timeSeconds - b.timeSeconds);
  const drops = arrivals.filter((arrival) => arrival.isDrop);
  return {
    drops: {
      timeSeconds: new Float64Array(drops.map((drop) => drop.timeSeconds)),
      flowId: new Int32Array(drops.map((drop) => drop.flowId)),
    },
    timeSeconds: new Float64Array(arrivals.map((arrival) => arrival.timeSeconds)),
    marks: arrivals.length - drops.length,
  };
}

/** Only TCP shows its losses. Other traffic is taken to lose as many packets for its bytes. */
function allDrops({ scene, queue }: LinkStudy, seen: number): number | null {
  if (queue.local === null) return null;
  if (queue.basis === "both sides" || seen === 0) return seen;
  return Math.round(seen * Math.max(1, scene.direction.load.bytes / scene.tcpBytes));
}

function delayFigures({
  scene,
  queue,
}: LinkStudy): Pick<Link, "meanQueueDelaySeconds" | "p99QueueDelaySeconds"> {
  const { load } = scene;
  if (!queue.curve || queue.basis === "few round trips" || load.cells === 0)
    return { meanQueueDelaySeconds: null, p99QueueDelaySeconds: null };
  const delays = queue.curve.atEach(load.timeSeconds);
  let total = 0;
  for (let cell = 0; cell < load.cells; cell++) total += delays[cell] * load.packetsBetween(cell - 1, cell);
  return {
    meanQueueDelaySeconds: total / load.packets,
    p99QueueDelaySeconds: select(delays, load.cells, Math.floor(0.99 * load.cells)),
  };
}

export function linkFigures(study: LinkStudy, signals: LocalSignals, direction: Provenance): Link {
  const { scene, queue, wire, tap, capacity, buffer, overheadBytes } = study;
  const { load, frameBytes } = scene;
  const drops = allDrops(study, signals.drops.flowId.length);
  const isBeforeQueue = tap.value === "ingress";
  const unsent = isBeforeQueue ? (drops ?? 0) : 0;
  const packets = load.packets + (isBeforeQueue ? 0 : (drops ?? 0));
  const queuedSeconds =
    isBeforeQueue && queue.curve ? queue.curve.at(load.toSeconds) - queue.curve.at(load.fromSeconds) : 0;
  const sentBytes = Math.max(
    0,
    load.bytes - unsent * frameBytes - queuedSeconds * (wire?.bytesPerSecond ?? 0),
  );
  const busyBytes = sentBytes + overheadBytes * (load.packets - unsent);
  return {
    capacityBitsPerSecond: capacity.value,
    bufferBytes: buffer.value,
    tap: tap.value,
    utilization:
      wire && load.seconds > 0 ? clamp(busyBytes / wire.bytesPerSecond / load.seconds, 0, 1) : null,
    lossRate: drops === null || packets === 0 ? null : Math.min(1, drops / packets),
    ...delayFigures(study),
    throughputBitsPerSecond: load.seconds > 0 ? (8 * sentBytes) / load.seconds : 0,
    packets,
    drops,
    packetBytes: frameBytes,
    frameOverheadBytes: overheadBytes,
    fromSeconds: load.fromSeconds,
    toSeconds: load.toSeconds,
    provenance: { capacity: capacity.provenance, buffer: buffer.provenance, tap: tap.provenance, direction },
  };
}
