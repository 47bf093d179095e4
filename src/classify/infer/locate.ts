import { clamp, sum } from "../../units/statistics.js";
import type { Tap } from "../measurement.js";
import { isBeforeTap, isMark, Signal } from "../track/signal-log.js";
import { frameSeconds, type Wire } from "./backlog.js";
import type { DelayCurve } from "./delay-curve.js";
import type { Scene } from "./scene.js";
import { countUpToNear, seriesQuantile } from "./search.js";

/** A link is saturated where it carries this share of its capacity for as long as its queue takes to drain. */
const SATURATED = 0.85;
const MIN_SATURATED_FRAMES = 8;
const LONGER_LOOK = 8;
/** A queue within this share of its limit counts as full. */
const NEARLY_FULL = 0.85;
const MIN_SIGNALS = 3;
const SAMPLED_SIGNALS_PER_FLOW = 3;
/** Each signal is compared with a control this far away: long enough to be unrelated, short enough to be alike. */
const CONTROL_SECONDS = [0.37, -0.71, 1.13, -1.51];
/** A flow loses elsewhere if so few of its signals meet a full queue that chance is this many deviations away. */
const SIGNIFICANT_DEVIATIONS = 2.5;

/** A loss or mark that is on the queue's side of the tap, and so may be this queue's. */
export interface Suspect {
  signal: number;
  flowId: number;
  /** When the queue was longest during the time in which it may have happened, and how long. */
  timeSeconds: number;
  levelSeconds: number;
  /** The same for an unrelated time. Both levels are -1 where the link was not saturated. */
  controlSeconds: number;
}

/** `most` thins them evenly, where only their general level is wanted. */
export function findSuspects(
  scene: Scene,
  tap: Tap,
  wire: Wire | null,
  curve: DelayCurve,
  most = Infinity,
): Suspect[] {
  const { load, direction } = scene;
  const log = direction.signals;
  const isSaturated = (
    { overheadBytes, bytesPerSecond }: Wire,
    to: number,
    sinceSeconds: number,
  ): boolean => {
    const from = Math.max(0, Math.min(to - 1, countUpToNear(load.timeSeconds, sinceSeconds, to) - 1));
    const offeredSeconds = load.bytesBetween(from, to, overheadBytes) / bytesPerSecond;
    return offeredSeconds >= SATURATED * (load.timeSeconds[to] - load.timeSeconds[from]);
  };
  const levelAt = (timeSeconds: number): number => {
    const level = curve.at(timeSeconds);
    if (!wire) return level;
    const seconds = Math.max(
      level,
      MIN_SATURATED_FRAMES * frameSeconds(scene, wire),
      4 * scene.clockStepSeconds,
    );
    const to = load.cellAt(timeSeconds);
    // A queue that drops early need not be growing at the time, so only a longer look shows its load.
    return isSaturated(wire, to, timeSeconds - seconds) ||
      isSaturated(wire, to, timeSeconds - LONGER_LOOK * seconds)
      ? level
      : -1;
  };
  const stride = Math.max(1, Math.floor(scene.signals.length / most)) | 1;
  return scene.signals
    .filter((_, index) => index % stride === 0)
    .filter(
      (signal) =>
        log.kind[signal] !== Signal.DROPPED_HERE && isBeforeTap(log.kind[signal]) === (tap === "egress"),
    )
    .map((signal, index) => {
      const earliest = log.earliestSeconds[signal];
      const latest = log.latestSeconds[signal];
      const timeSeconds = curve.peakTime(earliest, latest);
      let shift = CONTROL_SECONDS[index % CONTROL_SECONDS.length];
      if (!load.covers(latest + shift)) shift = -shift;
      return {
        signal,
        flowId: log.flowId[signal],
        timeSeconds,
        levelSeconds: levelAt(timeSeconds),
        controlSeconds: levelAt(curve.peakTime(earliest + shift, latest + shift)),
      };
    });
}

/**
 * The queue's delay when it drops or marks; null where the signals have nothing to do with it. They do if they meet a
 * long queue far more often than chance, or if they hit the flows that carry most bytes while the link is saturated.
 */
export function overflowLevel(scene: Scene, suspects: Suspect[], curve: DelayCurve): number | null {
  const busy = suspects.filter((suspect) => suspect.levelSeconds >= 0);
  if (busy.length < MIN_SIGNALS) return null;
  const hitBytes = sum(
    [...new Set(busy.map((suspect) => suspect.flowId))].map((id) => scene.flows.totalsOf(id).wireBytes),
  );
  if (busy.length >= 0.75 * suspects.length && hitBytes >= scene.tcpBytes / 2) {
    return seriesQuantile(
      busy.map((suspect) => suspect.levelSeconds),
      0.5,
    );
  }
  const long = NEARLY_FULL * seriesQuantile(curve.delaySeconds, 0.999);
  const high = busy.filter((suspect) => suspect.levelSeconds >= long);
  const byChance = suspects.filter((suspect) => suspect.controlSeconds >= long).length;
  const flows = new Set(high.map((suspect) => suspect.flowId)).size;
  const isLinked = flows > 1 && high.length >= MIN_SIGNALS + 3 * byChance;
  return isLinked
    ? seriesQuantile(
        high.map((suspect) => suspect.levelSeconds),
        0.5,
      )
    : null;
}

/** The same from a sample of the signals. */
export function roughOverflowLevel(
  scene: Scene,
  tap: Tap,
  wire: Wire | null,
  curve: DelayCurve,
): number | null {
  const most = SAMPLED_SIGNALS_PER_FLOW * Math.max(1000, scene.queuedDelays(tap).members.length);
  return overflowLevel(scene, findSuspects(scene, tap, wire, curve, most), curve);
}

function groupByFlow(suspects: Suspect[]): Suspect[][] {
  const groups = new Map<number, Suspect[]>();
  for (const suspect of suspects) {
    const group = groups.get(suspect.flowId);
    if (group) group.push(suspect);
    else groups.set(suspect.flowId, [suspect]);
  }
  return [...groups.values()];
}

/**
 * The suspects that this queue caused. One loss at a full queue may be chance, so each flow is judged as a whole: by
 * how much more rarely than the others' its signals meet a full queue, and by whether it has a queue of its own.
 */
export function localSuspects(
  scene: Scene,
  suspects: Suspect[],
  overflowSeconds: number,
  noiseSeconds: number,
  hasOwnQueue: (flowId: number) => boolean,
): Suspect[] {
  const { kind } = scene.direction.signals;
  const full = overflowSeconds - Math.max(0.03 * overflowSeconds, 2 * noiseSeconds);
  const isFull = (level: number): boolean => level >= Math.max(0, full);
  const groups = groupByFlow(suspects);
  const withOwnQueue = new Set(groups.map((group) => group[0].flowId).filter(hasOwnQueue));
  const plain = suspects.filter((suspect) => !withOwnQueue.has(suspect.flowId));
  const shareFull = (some: Suspect[]): number =>
    some.reduce((count, suspect) => count + Number(isFull(suspect.levelSeconds)), 0) / some.length;
  const usual = plain.length === 0 ? 1 : clamp(shareFull(plain), 0.5, 0.95);
  const dropRate = plain.filter((suspect) => suspect.levelSeconds >= 0).length / scene.load.packets;

  const localOf = (group: Suspect[]): Suspect[] => {
    const { flowId } = group[0];
    const own = shareFull(group);
    const occasions = new Set(group.map((suspect) => Math.round(suspect.timeSeconds / 0.1))).size;
    const chance = Math.min(
      group.filter((suspect) => isFull(suspect.controlSeconds)).length / group.length,
      usual - 0.05,
    );
    const deviations = (usual - own) / Math.sqrt((usual * (1 - usual)) / occasions);
    const localShare = clamp((own - chance) / (usual - chance), 0, 1);
    const losesElsewhere =
      withOwnQueue.has(flowId) || (deviations > SIGNIFICANT_DEVIATIONS && localShare < 0.5);
    if (!losesElsewhere) {
      return group.filter((suspect) => suspect.levelSeconds >= (isMark(kind[suspect.signal]) ? 0 : full / 3));
    }
    // It still takes its share of this queue's drops: those of its losses that met the longest queue.
    const due = Math.round(dropRate * scene.flows.totalsOf(flowId).packets);
    const atFull = group.filter((suspect) => isFull(suspect.levelSeconds));
    return atFull
      .sort((a, b) => b.levelSeconds - a.levelSeconds)
      .slice(0, plain.length === 0 ? undefined : due);
  };
  const local: Suspect[] = [];
  for (const group of groups) for (const suspect of localOf(group)) local.push(suspect);
  return local;
}

export function isNearlyFull(levelSeconds: number, limitSeconds: number): boolean {
  return levelSeconds >= NEARLY_FULL * limitSeconds;
}
