import { drainSeconds } from "../../units/size.js";
import type { Replayed, Replayer } from "../replays/replayer.js";
import type { Recommendation, TargetName } from "../result.js";
import { delayLimitBytes, type SizeCurve, type Slack } from "./size-curve.js";

/** Where the loss target is out of reach, loss this near the least is as good, and the smaller buffer wins. */
const NEAR_LEAST_LOSS = 1.15;

/** The size that the targets pick from a curve. */
export interface Choice {
  point: Replayed;
  binding: Exclude<Recommendation["binding"], "bursts">;
  missedTargets: TargetName[];
  rangeBytes: [number, number];
  bestUtilization: number;
  requiredUtilization: number;
}

export function goal(requiredUtilization: number, maxLossRate: number): Slack {
  // The weights only make the two slacks alike in scale: 10 points of utilization against the whole loss target.
  return ({ outcome, cautiousLossRate }) =>
    Math.min(10 * (outcome.utilization - requiredUtilization), 1 - cautiousLossRate / maxLossRate);
}

export function missedTargetsOf(
  point: Replayed,
  requiredUtilization: number,
  replayer: Replayer,
): TargetName[] {
  const { link, targets } = replayer;
  const missed: Record<TargetName, boolean> = {
    utilization: point.outcome.utilization < requiredUtilization,
    loss: point.outcome.lossRate > targets.maxLossRate,
    // A size typed as a time is rounded to a byte.
    delay: drainSeconds(point.bufferBytes - 1, link.capacityBitsPerSecond) > targets.maxDelaySeconds,
  };
  return (Object.keys(missed) as TargetName[]).filter((name) => missed[name]);
}

/**
 * The smallest size that meets all targets. Where none does, utilization comes first, then the delay limit, and the
 * loss is brought as near its target as those allow.
 */
export async function chooseSize(curve: SizeCurve, replayer: Replayer): Promise<Choice> {
  const { targets } = replayer;
  const limitBytes = delayLimitBytes(replayer);
  const bestUtilization = Math.max(...curve.points.map((point) => point.outcome.utilization));
  const requiredUtilization = targets.utilization * bestUtilization;

  const allowed = curve.points.filter(
    (point) => point.bufferBytes <= limitBytes && point.outcome.utilization >= requiredUtilization,
  );
  const leastLossRate = Math.min(...allowed.map((point) => point.cautiousLossRate));
  const lossRate =
    leastLossRate <= targets.maxLossRate ? targets.maxLossRate : leastLossRate * NEAR_LEAST_LOSS;
  const slack = goal(requiredUtilization, lossRate);
  // The point with the best utilization meets this goal, if no allowed one does.
  const point = (await curve.smallest(slack))!;

  const below = curve.points.findLast((other) => other.bufferBytes < point.bufferBytes);
  const crossings = replayer.bySeed().map((seeded) => curve.crossingBytes(slack, point.bufferBytes, seeded));
  const crossingsBytes = [point.bufferBytes, ...(await Promise.all(crossings))];
  return {
    point,
    binding: !below ? "floor" : below.cautiousLossRate > lossRate ? "loss" : "utilization",
    missedTargets: missedTargetsOf(point, requiredUtilization, replayer),
    rangeBytes: [Math.min(...crossingsBytes), Math.max(...crossingsBytes)],
    bestUtilization,
    requiredUtilization,
  };
}
