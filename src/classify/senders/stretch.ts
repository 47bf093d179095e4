import type { Observation } from "../observation.js";
import { IDLE_GAP_SECONDS, type PacketLog } from "./packet-log.js";
import type { StretchRecorder, TimeRange } from "./stretch-recorder.js";

/** Keeps a stretch of one packet, or of one coarse timestamp, from having no length. */
const MIN_STRETCH_SECONDS = 0.001;

export interface StretchLimits {
  /** The most packets through the link. */
  maxPackets?: number;
  stretch?: TimeRange;
}

/** The part of a log that is replayed, with its packets grouped by flow. */
export interface Stretch extends TimeRange {
  log: PacketLog;
  /** It holds every packet of the capture that crosses the link. */
  isWhole: boolean;
  /** The log's indices of the packets through the link, in time order. */
  forward: Int32Array;
  /** The measurement's rows of the flows that send in it. */
  rows: number[];
  /** By flow id, an index into `rows`, or -1. */
  flowIndexById: Int32Array;
  /** The log's indices of one flow's packets, in time order. */
  packetsOf(flowId: number): Int32Array;
}

function rowsByFlowId(observation: Observation, log: PacketLog): Int32Array {
  let highestId = 0;
  for (let index = 0; index < log.length; index++) highestId = Math.max(highestId, log.flowId(index));
  const rowById = new Int32Array((highestId | 1) + 1).fill(-1);
  for (let row = 0; row < observation.measurement.flows.length; row++) {
    const { id } = observation.detailOf(row);
    if (id < rowById.length) rowById[id] = row;
  }
  return rowById;
}

function packetsThroughLink(log: PacketLog, rowById: Int32Array): Int32Array {
  const found = new Int32Array(log.length);
  let count = 0;
  for (let index = 0; index < log.length; index++) {
    if (rowById[log.flowId(index)] >= 0) found[count++] = index;
  }
  return found.subarray(0, count);
}

function within(log: PacketLog, packets: Int32Array, { fromSeconds, toSeconds }: TimeRange): Int32Array {
  return packets.filter(
    (index) => log.timeSeconds(index) >= fromSeconds && log.timeSeconds(index) <= toSeconds,
  );
}

/** The run of packets between idle gaps that carries the most bytes. */
function largestRecording(log: PacketLog, packets: Int32Array): Int32Array {
  let best = packets;
  let bestBytes = -1;
  for (let first = 0, end = 1, bytes = 0; end <= packets.length; end++) {
    const last = packets[end - 1];
    bytes += log.wireBytes(last);
    if (end < packets.length && log.timeSeconds(packets[end]) - log.timeSeconds(last) <= IDLE_GAP_SECONDS)
      continue;
    if (bytes > bestBytes) [best, bestBytes] = [packets.subarray(first, end), bytes];
    [first, bytes] = [end, 0];
  }
  return best;
}

/** The `count` consecutive packets with the highest rate. */
function busiestPart(log: PacketLog, packets: Int32Array, count: number): Int32Array {
  if (packets.length <= count) return packets;
  let bestFirst = 0;
  let bestRate = -1;
  for (let last = 0, bytes = 0; last < packets.length; last++) {
    bytes += log.wireBytes(packets[last]);
    const first = last - count + 1;
    if (first < 0) continue;
    const seconds = log.timeSeconds(packets[last]) - log.timeSeconds(packets[first]);
    const rate = bytes / Math.max(seconds, MIN_STRETCH_SECONDS);
    if (rate > bestRate) [bestFirst, bestRate] = [first, rate];
    bytes -= log.wireBytes(packets[first]);
  }
  return packets.subarray(bestFirst, bestFirst + count);
}

/** A counting sort of the log's indices from `first` to before `end`. */
function groupByFlow(log: PacketLog, first: number, end: number, flowIds: number): Stretch["packetsOf"] {
  const starts = new Int32Array(flowIds + 1);
  for (let index = first; index < end; index++) starts[log.flowId(index)]++;
  for (let id = 1; id <= flowIds; id++) starts[id] += starts[id - 1];
  const grouped = new Int32Array(end - first);
  for (let index = end - 1; index >= first; index--) grouped[--starts[log.flowId(index)]] = index;
  return (flowId) => grouped.subarray(starts[flowId], starts[flowId + 1]);
}

/** Chooses what to replay. It is empty where no packet of the log crosses the link within the limits. */
export function chooseStretch(
  observation: Observation,
  recorder: StretchRecorder,
  limits: StretchLimits,
): Stretch {
  const log = recorder.log();
  const rowById = rowsByFlowId(observation, log);
  const held = packetsThroughLink(log, rowById);
  const recording = largestRecording(log, limits.stretch ? within(log, held, limits.stretch) : held);
  const forward = busiestPart(log, recording, Math.max(1, Math.floor(limits.maxPackets ?? Infinity)));

  const rows: number[] = [];
  const flowIndexById = new Int32Array(rowById.length).fill(-1);
  for (const index of forward) {
    const id = log.flowId(index);
    if (flowIndexById[id] < 0) flowIndexById[id] = rows.push(rowById[id]) - 1;
  }

  const isEmpty = forward.length === 0;
  const [first, end] = isEmpty ? [0, 0] : [forward[0], forward[forward.length - 1] + 1];
  const fromSeconds = isEmpty ? (limits.stretch?.fromSeconds ?? 0) : log.timeSeconds(first);
  const toSeconds = Math.max(isEmpty ? 0 : log.timeSeconds(end - 1), fromSeconds + MIN_STRETCH_SECONDS);
  const packetsOf = groupByFlow(log, first, end, rowById.length);
  const isWhole = recorder.holdsAll && forward.length === held.length;
  return { log, isWhole, forward, rows, flowIndexById, packetsOf, fromSeconds, toSeconds };
}
