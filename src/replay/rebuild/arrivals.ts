import type { Observation } from "../../classify/observation.js";
import type { Stretch } from "../../classify/senders/stretch.js";
import type { Arrivals, ReplayLink } from "../workload.js";

export function emptyArrivals(count: number): Arrivals {
  return {
    timeSeconds: new Float64Array(count),
    frameBytes: new Uint16Array(count),
    flow: new Int32Array(count),
  };
}

/** The arrivals at the given positions, in that order. */
export function pickArrivals(arrivals: Arrivals, positions: ArrayLike<number>): Arrivals {
  const picked = emptyArrivals(positions.length);
  for (let index = 0; index < positions.length; index++) {
    picked.timeSeconds[index] = arrivals.timeSeconds[positions[index]];
    picked.frameBytes[index] = arrivals.frameBytes[positions[index]];
    picked.flow[index] = arrivals.flow[positions[index]];
  }
  return picked;
}

/** When each packet of the stretch reached the queue, by its index in the log. */
export function arrivalTimes(
  observation: Observation,
  stretch: Stretch,
  link: ReplayLink,
): (index: number) => number {
  const { log, forward } = stretch;
  if (observation.measurement.link.tap !== "egress") return (index) => log.timeSeconds(index);

  const times = new Float64Array(log.length);
  const secondsPerByte = 8 / link.capacityBitsPerSecond;
  let lastSeconds = -Infinity;
  for (const index of forward) {
    const departureSeconds = log.timeSeconds(index);
    const sendingSeconds = (log.wireBytes(index) + link.frameOverheadBytes) * secondsPerByte;
    // The queue keeps the order of its packets, whatever the error of the delay.
    lastSeconds = Math.max(
      lastSeconds,
      departureSeconds - sendingSeconds - observation.queueDelayAt(departureSeconds),
    );
    times[index] = lastSeconds;
  }
  return (index) => times[index];
}

/** The positions in `observation.localDrops` of the drops that fall in the stretch. */
export function dropsIn({ localDrops }: Observation, stretch: Stretch): number[] {
  const drops: number[] = [];
  localDrops.timeSeconds.forEach((time, drop) => {
    const isOfStretchFlow = stretch.flowIndexById[localDrops.flowId[drop]] >= 0;
    if (isOfStretchFlow && time >= stretch.fromSeconds && time <= stretch.toSeconds) drops.push(drop);
  });
  return drops;
}

/** Every packet that reached the queue. An egress tap does not see those that were dropped, so they are put back. */
export function rebuildArrivals(
  observation: Observation,
  stretch: Stretch,
  arrivalSecondsOf: (index: number) => number,
): Arrivals {
  const { log, forward, flowIndexById, rows } = stretch;
  const { localDrops, measurement } = observation;
  const drops = measurement.link.tap === "egress" ? dropsIn(observation, stretch) : [];
  const arrivals = emptyArrivals(forward.length + drops.length);
  let count = 0;
  let nextDrop = 0;

  const add = (timeSeconds: number, frameBytes: number, flow: number): void => {
    arrivals.timeSeconds[count] = timeSeconds;
    arrivals.frameBytes[count] = frameBytes;
    arrivals.flow[count++] = flow;
  };
  const addDropsBefore = (timeSeconds: number): void => {
    for (; nextDrop < drops.length && localDrops.timeSeconds[drops[nextDrop]] < timeSeconds; nextDrop++) {
      const flow = flowIndexById[localDrops.flowId[drops[nextDrop]]];
      const frameBytes = observation.detailOf(rows[flow]).frameBytes || measurement.link.packetBytes;
      add(localDrops.timeSeconds[drops[nextDrop]], frameBytes, flow);
    }
  };

  for (const index of forward) {
    const timeSeconds = arrivalSecondsOf(index);
    addDropsBefore(timeSeconds);
    add(timeSeconds, log.wireBytes(index), flowIndexById[log.flowId(index)]);
  }
  addDropsBefore(Infinity);
  return arrivals;
}
