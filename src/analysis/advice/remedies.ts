import type { Outcome } from "../../replay/outcome.js";
import { formatDuration, formatRate, formatShare } from "../../units/format.js";
import { DROP_TAIL, type Replayed, type Replayer } from "../replays/replayer.js";
import type { Remedy } from "../result.js";
import { goal } from "./choice.js";
import { describeSize, type Situation } from "./reasons.js";
import { delayLimitBytes } from "./size-curve.js";

const CAPACITY_FACTORS = [1.1, 1.25, 1.5, 2, 2.5, 3, 4, 6, 8];
const MOST_CAPACITY_TRIES = 3;
const ACTIVE_POLICY = "fq-codel";

function remedy(kind: Remedy["kind"], advice: string, replayer: Replayer, point: Replayed): Remedy {
  const { capacityBitsPerSecond } = replayer.link;
  const policy = kind === "policy" ? ACTIVE_POLICY : DROP_TAIL;
  return {
    kind,
    advice,
    capacityBitsPerSecond,
    bufferBytes: point.bufferBytes,
    policy,
    outcome: point.outcome,
  };
}

function describeOutcome(outcome: Outcome): string {
  return (
    `${formatShare(outcome.utilization)} utilization, ${formatShare(outcome.lossRate)} loss and ` +
    `${formatDuration(outcome.meanQueueDelaySeconds)} of mean delay`
  );
}

async function moreDelay({ choice, curve, replayer }: Situation): Promise<Remedy | undefined> {
  const point = await curve.smallest(goal(choice.requiredUtilization, replayer.targets.maxLossRate));
  if (!point || point.bufferBytes <= choice.point.bufferBytes) return undefined;
  const advice = `Allow more delay: ${describeSize(point.bufferBytes, replayer)} gives ${describeOutcome(point.outcome)}.`;
  return remedy("delay", advice, replayer, point);
}

async function moreCapacity({ choice, replayer }: Situation): Promise<Remedy | undefined> {
  if (!choice.missedTargets.includes("loss")) return undefined;
  const { maxLossRate } = replayer.targets;
  let tried = {
    factor: 1,
    lossRate: (await replayer.closedLoop(delayLimitBytes(replayer))).outcome.lossRate,
  };
  for (let tries = 0; tries < MOST_CAPACITY_TRIES; tries++) {
    // Loss falls as the square of a flow's window (Dhamdhere, Jiang and Dovrolis), which guides the next try.
    const neededFactor = tried.factor * Math.sqrt(tried.lossRate / maxLossRate);
    const factor = CAPACITY_FACTORS.find((candidate) => candidate >= neededFactor);
    if (factor === undefined) break;
    const capacityBitsPerSecond = Number((factor * replayer.link.capacityBitsPerSecond).toPrecision(3));
    const faster = replayer.varied({ capacityBitsPerSecond }).withOneSeed();
    const point = await faster.closedLoop(delayLimitBytes(faster));
    if (point.outcome.lossRate <= maxLossRate) {
      const advice =
        `Add capacity: at ${formatRate(capacityBitsPerSecond)}, ${factor} times today's, a buffer of ` +
        `${describeSize(point.bufferBytes, faster)} brings loss down to ${formatShare(point.outcome.lossRate)}.`;
      return remedy("capacity", advice, faster, point);
    }
    tried = { factor, lossRate: point.outcome.lossRate };
  }
  return undefined;
}

/** A queue policy cuts delay by itself. It cuts loss only where senders take a mark in place of a drop. */
async function activeQueue({ choice, replayer }: Situation): Promise<Remedy | undefined> {
  const ecn = choice.missedTargets.includes("loss");
  const varied = ecn ? replayer.varied({ ecn }).withOneSeed() : replayer;
  const point = await varied.closedLoop(delayLimitBytes(replayer), ACTIVE_POLICY);
  const lowersLoss = !ecn || point.outcome.lossRate < choice.point.outcome.lossRate / 2;
  if (!lowersLoss || point.outcome.utilization < choice.requiredUtilization) return undefined;
  const advice = `Use FQ-CoDel${ecn ? ", with ECN on at every sender" : ""}: it gives ${describeOutcome(point.outcome)}.`;
  return remedy("policy", advice, varied, point);
}

/** What would help where the targets conflict. Only what a replay bears out is offered. */
export async function findRemedies(situation: Situation): Promise<Remedy[]> {
  if (situation.choice.missedTargets.length === 0) return [];
  const remedies = await Promise.all([moreCapacity, moreDelay, activeQueue].map((find) => find(situation)));
  return remedies.filter((found) => found !== undefined);
}
