import { runWorkload } from "../../src/replay/run.js";
import { Simulation } from "../../src/replay/simulation.js";

export const FRAME = 1514;
export const SEGMENT = 1448;

export function tcpFlow(changes = {}) {
  return {
    kind: "tcp",
    class: "lbp",
    startSeconds: 0,
    rttSeconds: 0.05,
    senderSideRttSeconds: 0.02,
    segmentBytes: SEGMENT,
    frameBytes: FRAME,
    accessBitsPerSecond: 1e9,
    congestionControl: "reno",
    demand: { kind: "unlimited" },
    segmentsPerAck: 2,
    ...changes,
  };
}

export function transfer(segments, changes = {}) {
  return tcpFlow({ class: "short", demand: { kind: "transfer", bytes: segments * SEGMENT }, ...changes });
}

export function constantRate(bitsPerSecond, changes = {}) {
  return tcpFlow({ kind: "constant-rate", class: "non-tcp", bitsPerSecond, ...changes });
}

/** Flows with spread starts and RTTs. */
export function crowd(count, changes = {}) {
  return Array.from({ length: count }, (_, index) =>
    tcpFlow({ startSeconds: index / count, rttSeconds: 0.04 + (0.04 * index) / count, ...changes }),
  );
}

export function dumbbell(
  flows,
  { capacityBitsPerSecond = 10e6, fromSeconds = 0, toSeconds = 10, ...rest } = {},
) {
  return {
    link: { capacityBitsPerSecond, frameOverheadBytes: 0, packetBytes: FRAME },
    flows,
    fromSeconds,
    toSeconds,
    ...rest,
  };
}

export function settings(bufferFrames, name = "drop-tail") {
  return { name, bufferBytes: Math.round(bufferFrames * FRAME), targetUtilization: 0.98, maxLossRate: 0.01 };
}

export function run(workload, bufferFrames, { policy = "drop-tail", seed = 1, ...options } = {}) {
  return runWorkload(workload, settings(bufferFrames, policy), { seed, ...options });
}

export function tapped(workload, bufferFrames, { policy = "drop-tail", side = "ingress" } = {}) {
  const packets = [];
  const tap = { side, onPacket: (packet) => packets.push(packet) };
  const result = new Simulation(workload, settings(bufferFrames, policy), { seed: 1, tap }).finish();
  return { packets, result, data: packets.filter((packet) => packet.forward && packet.payloadBytes > 0) };
}
