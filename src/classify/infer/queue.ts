import type { Tap } from "../measurement.js";
import { isMark, Signal } from "../track/signal-log.js";
import {
  type Backlog,
  busyTime,
  frameSeconds,
  limitForDrops,
  replayBacklog,
  SATURATED_UTILIZATION,
  type Wire,
} from "./backlog.js";
import { DelayCurve, NO_DELAY } from "./delay-curve.js";
import { likelyFloor, queueDrains } from "./floor.js";
import {
  findSuspects,
  isNearlyFull,
  localSuspects,
  overflowLevel,
  roughOverflowLevel,
  type Suspect,
} from "./locate.js";
import { RoundTrips } from "./round-trips.js";
import type { Scene } from "./scene.js";
import { seriesQuantile } from "./search.js";
import { HOST_JITTER_SECONDS, misfitSeconds, sharedDelay } from "./shared-delay.js";

/** Fewer RTT samples than this cannot check a replay. */
const ENOUGH_SAMPLES = 50;
/** A replayed backlog is believed if the RTTs stray from it no more than this many times as far as from their own fit. */
const REPLAY_MISFIT_FACTOR = 2;

/** What is settled before the queue is looked at. */
export interface Setting {
  tap: Tap | null;
  wire: Wire | null;
  /** The capacity was given, so a replay of the backlog gets the benefit of the doubt. */
  wireIsGiven: boolean;
  /** The given buffer's drain time. */
  limitSeconds: number | null;
  /** The delay that the flows share, from 0 at its lowest; null where they share none. */
  shared: DelayCurve | null;
}

/** What the queue did. */
export interface Queue {
  /** Null where the capture cannot show the delay. */
  curve: DelayCurve | null;
  basis: "both sides" | "round trips" | "few round trips" | "replay" | "unchecked replay" | "none";
  /** The queue never drained, so the delay that always stood in it is an estimate. */
  assumedFloorSeconds: number | null;
  /** Its drops and marks; null where they cannot be told from those elsewhere. */
  local: Suspect[] | null;
  /** The drops of a replay through the given capacity and buffer, where there is one. */
  replayedDrops: number | null;
  /** The delay that each of its drops met. */
  dropLevels: number[];
  roundTrips: RoundTrips;
}

type QueueSoFar = Omit<Queue, "dropLevels">;

function exactQueue(scene: Scene): QueueSoFar {
  const { passages, signals } = scene.direction;
  const { count } = passages.sojourns;
  const sojourns = passages.sojourns.delaySeconds.subarray(0, count);
  // The least sojourn is forwarding, and whichever part of the sending lies before the second timestamp.
  const least = seriesQuantile(sojourns, 0);
  const waits = sojourns.map((sojourn) => sojourn - least);
  const curve = new DelayCurve(passages.sojourns.timeSeconds.subarray(0, count), waits);
  const local = scene.signals
    .filter(
      (signal) =>
        signals.kind[signal] === Signal.DROPPED_HERE || signals.kind[signal] === Signal.MARKED_AFTER_TAP,
    )
    .map((signal) => {
      const at = signals.latestSeconds[signal];
      return {
        signal,
        flowId: signals.flowId[signal],
        timeSeconds: at,
        levelSeconds: curve.at(at),
        controlSeconds: 0,
      };
    });
  const roundTrips = new RoundTrips(scene, "ingress", curve, 0);
  return { curve, basis: "both sides", assumedFloorSeconds: null, replayedDrops: null, local, roundTrips };
}

/** With no shared queue in sight, losses are known to be remote only where their flows have queues of their own. */
function queueOfUnknownTap(scene: Scene): QueueSoFar {
  const roundTrips = new RoundTrips(scene, null, NO_DELAY, 0);
  const { flowId } = scene.direction.signals;
  const explained = scene.signals.filter((signal) => roundTrips.ownQueueSeconds(flowId[signal]) > 0).length;
  const local = scene.tcpBytes > 0 && explained >= scene.signals.length / 2 ? [] : null;
  return { curve: null, basis: "none", assumedFloorSeconds: null, replayedDrops: null, local, roundTrips };
}

/** The shared delay, held under what the link's idle moments allow. */
function fitDelay(
  scene: Scene,
  tap: Tap,
  { wire, shared }: Setting,
): { curve: DelayCurve | null; isAnchored: boolean } {
  const ceiling = tap === "egress" && wire ? busyTime(scene, wire) : null;
  const samples = scene.queuedDelays(tap);
  if (samples.count === 0) return { curve: null, isAnchored: false };
  if (!ceiling) {
    // A queue that is always full hardly moves, so the flows' delays need not be seen to agree.
    return { curve: shared ?? (isSaturated(scene, wire) ? sharedDelay(samples) : null), isAnchored: false };
  }
  const isAnchored = ceiling.atEach(samples.timeSeconds).includes(0);
  return { curve: heldUnder(sharedDelay(samples, ceiling), ceiling), isAnchored };
}

/** The delay that stood in a queue which never drained: from the given buffer if that fits, or else the likely one. */
function standingDelay(
  scene: Scene,
  tap: Tap,
  setting: Setting,
  curve: DelayCurve,
): { seconds: number; isAssumed: boolean } {
  const samples = scene.queuedDelays(tap);
  const rest = samples.less(curve.atEach(samples.timeSeconds));
  const isOneWay = samples !== scene.senderHalves && tap === "egress";
  const constants = isOneWay ? [] : samples.members.map((_, member) => samples.quantileOf(member, rest, 0.5));
  const overflow = roughOverflowLevel(scene, tap, setting.wire, curve);
  if (setting.limitSeconds !== null && overflow !== null) {
    const seconds = setting.limitSeconds - frameSeconds(scene, setting.wire!) - overflow;
    const room = isOneWay ? Infinity : seriesQuantile(constants, 0.1);
    if (seconds <= room) return { seconds: Math.max(0, seconds), isAssumed: false };
  }
  return { seconds: likelyFloor(constants), isAssumed: true };
}

/** The backlog that the arrivals make, if the RTTs bear it out or cannot speak. */
function replayedDelay(
  scene: Scene,
  setting: Setting,
  wire: Wire,
  fitted: DelayCurve | null,
): Backlog | null {
  const samples = scene.receiverHalves;
  const frame = frameSeconds(scene, wire);
  let limit = setting.limitSeconds;
  if (limit === null && fitted) {
    const overflow = roughOverflowLevel(scene, "ingress", wire, fitted);
    limit = overflow === null ? null : overflow + frame;
  } else if (limit === null && samples.count < ENOUGH_SAMPLES) {
    limit = limitForDrops(scene, wire, scene.signalTimes(Signal.LOST_AFTER_TAP).length);
  }
  const backlog = replayBacklog(scene, wire, limit ?? Infinity, fitted?.at(scene.load.fromSeconds));
  if (samples.count < ENOUGH_SAMPLES) return backlog;
  const slack = setting.wireIsGiven ? frame + HOST_JITTER_SECONDS : 0;
  const unexplained = misfitSeconds(samples, NO_DELAY);
  const allowed =
    Math.min(fitted ? REPLAY_MISFIT_FACTOR * misfitSeconds(samples, fitted) : Infinity, unexplained / 2) +
    slack;
  return misfitSeconds(samples, backlog.curve) <= allowed ? backlog : null;
}

function locate(
  scene: Scene,
  tap: Tap,
  setting: Setting,
  curve: DelayCurve,
  roundTrips: RoundTrips,
): Suspect[] {
  const suspects = findSuspects(scene, tap, setting.wire, curve);
  const overflow = overflowLevel(scene, suspects, curve);
  const { limitSeconds } = setting;
  if (overflow === null) {
    return limitSeconds === null
      ? []
      : suspects.filter((suspect) => isNearlyFull(suspect.levelSeconds, limitSeconds));
  }
  return localSuspects(
    scene,
    suspects,
    overflow,
    roundTrips.noiseSeconds,
    (flowId) => roundTrips.ownQueueOnLossSide(flowId) > 0,
  );
}

/** Without timestamps, the sender's half is timed only at handshakes and losses, and misses the time between. */
function hasFewSamples(scene: Scene, tap: Tap): boolean {
  const samples = scene.queuedDelays(tap);
  return (
    samples.count < ENOUGH_SAMPLES ||
    (samples === scene.senderHalves && scene.direction.echoes < samples.count / 2)
  );
}

function isSaturated({ load }: Scene, wire: Wire | null): boolean {
  return wire !== null && load.bytes > SATURATED_UTILIZATION * wire.bytesPerSecond * load.seconds;
}

function heldUnder(curve: DelayCurve, ceiling: DelayCurve): DelayCurve {
  const delays = curve.atEach(ceiling.timeSeconds);
  return new DelayCurve(
    ceiling.timeSeconds,
    delays.map((delay, cell) => Math.min(delay, ceiling.delaySeconds[cell])),
  );
}

function queueAtTap(scene: Scene, tap: Tap, setting: Setting): QueueSoFar {
  const { wire } = setting;
  const fit = fitDelay(scene, tap, setting);
  let { curve } = fit;
  const isSparse = hasFewSamples(scene, tap);
  let basis: Queue["basis"] = !curve ? "none" : isSparse ? "few round trips" : "round trips";
  let replayedDrops: number | null = null;
  let assumedFloorSeconds: number | null = null;
  if (curve && wire && !fit.isAnchored && (isSparse || !queueDrains(scene, tap, wire, curve))) {
    const standing = standingDelay(scene, tap, setting, curve);
    curve = curve.raisedBy(standing.seconds);
    if (standing.isAssumed) assumedFloorSeconds = standing.seconds;
  }
  if (tap === "ingress" && wire) {
    const replayed = replayedDelay(scene, setting, wire, curve);
    if (replayed) {
      curve = replayed.curve;
      basis = scene.receiverHalves.count < ENOUGH_SAMPLES ? "unchecked replay" : "replay";
      if (setting.wireIsGiven && setting.limitSeconds !== null) replayedDrops = replayed.drops;
    } else if (curve && !isSaturated(scene, wire)) {
      // Delay beyond any backlog that the arrivals could make is another queue's.
      curve = heldUnder(curve, replayBacklog(scene, wire, Infinity).curve);
    }
  }
  const roundTrips = new RoundTrips(scene, tap, curve ?? NO_DELAY, wire ? frameSeconds(scene, wire) : 0);
  const local = scene.tcpBytes > 0 ? locate(scene, tap, setting, curve ?? NO_DELAY, roundTrips) : null;
  return {
    curve,
    basis,
    assumedFloorSeconds,
    replayedDrops,
    local: wire || curve || scene.signals.length === 0 ? local : null,
    roundTrips,
  };
}

export function inferQueue(scene: Scene, setting: Setting): Queue {
  const { tap } = setting;
  const queue = scene.hasBothSides
    ? exactQueue(scene)
    : tap === null
      ? queueOfUnknownTap(scene)
      : queueAtTap(scene, tap, setting);
  const { kind } = scene.direction.signals;
  const drops = (queue.local ?? []).filter(
    ({ signal }) => !isMark(kind[signal]) && kind[signal] !== Signal.PRESUMED_LOST,
  );
  return { ...queue, dropLevels: drops.map((drop) => drop.levelSeconds) };
}
