import { POLICIES } from "../../replay/policies/registry.js";
import { formatBytes, formatDuration, formatShare } from "../../units/format.js";
import { drainSeconds } from "../../units/size.js";
import { DROP_TAIL, type Replayer } from "../replays/replayer.js";
import type { CurrentBuffer, Remedy } from "../result.js";
import type { Choice } from "./choice.js";
import type { SizeCurve } from "./size-curve.js";

export interface Situation {
  choice: Choice;
  curve: SizeCurve;
  replayer: Replayer;
  isBottleneck: boolean;
  current: CurrentBuffer | null;
}

/** `303 kB (60.6 ms)`. */
export function describeSize(bytes: number, { link }: Replayer): string {
  return `${formatBytes(bytes)} (${formatDuration(drainSeconds(bytes, link.capacityBitsPerSecond))})`;
}

function noBottleneck({ choice, isBottleneck }: Situation): string | undefined {
  if (isBottleneck) return undefined;
  return (
    `This link is no bottleneck: no long flow is limited here, and no buffer takes its utilization past ` +
    `${formatShare(choice.bestUtilization)}. The buffer only has to absorb bursts.`
  );
}

function otherPolicy({ current }: Situation): string | undefined {
  if (!current || current.policy === DROP_TAIL) return undefined;
  return `This size is for a drop-tail queue, in place of the ${POLICIES[current.policy].title} that the link runs.`;
}

function constraint({ choice, replayer }: Situation): string {
  const { targets } = replayer;
  const maxLoss = formatShare(targets.maxLossRate);
  const maxDelay = formatDuration(targets.maxDelaySeconds);
  const utilization = formatShare(choice.requiredUtilization);
  if (choice.missedTargets.includes("delay")) {
    return (
      `No buffer that drains within ${maxDelay} holds utilization at ${utilization}. This is the smallest that ` +
      `does, so it misses the delay target${choice.missedTargets.includes("loss") ? ", and the loss target too" : ""}.`
    );
  }
  if (choice.missedTargets.includes("loss")) {
    return (
      `No buffer that drains within ${maxDelay} keeps loss under ${maxLoss}. This size holds utilization, and a ` +
      `larger one within that limit would add delay for little less loss.`
    );
  }
  return {
    floor: "Even the smallest size that was replayed meets the targets.",
    loss: `Loss sets the size: a smaller buffer loses more than ${maxLoss} of the packets.`,
    utilization: `Utilization sets the size: with a smaller buffer it falls below ${utilization}.`,
  }[choice.binding];
}

function utilizationAlone({ choice, curve, replayer, isBottleneck }: Situation): string | undefined {
  const enough = curve.points.find((point) => point.outcome.utilization >= choice.requiredUtilization);
  if (!isBottleneck || !enough || enough.bufferBytes > choice.point.bufferBytes / 1.5) return undefined;
  return (
    `If loss does not matter, ${describeSize(enough.bufferBytes, replayer)} holds utilization, ` +
    `with ${formatShare(enough.outcome.lossRate)} loss.`
  );
}

function lossFree({ choice, curve, replayer, isBottleneck }: Situation): string | undefined {
  const clean = curve.points.find((point) => point.outcome.lossRate === 0);
  if (isBottleneck || !clean || choice.point.outcome.lossRate === 0) return undefined;
  const peakBytes = Math.max(...clean.runs.map((run) => run.peakQueueBytes));
  return `To lose no packet at all, it would take ${describeSize(peakBytes, replayer)}, the largest burst.`;
}

function keepCurrent({ choice, current }: Situation): string | undefined {
  if (!current?.meetsTargets) return undefined;
  const savedSeconds = current.outcome.meanQueueDelaySeconds - choice.point.outcome.meanQueueDelaySeconds;
  const gain =
    savedSeconds >= 0.001 ? `; the smaller one takes ${formatDuration(savedSeconds)} off the mean delay` : "";
  return `Today's buffer meets the targets too, so it need not change${gain}.`;
}

function noRemedy({ choice }: Situation, remedies: Remedy[]): string | undefined {
  if (choice.missedTargets.length === 0 || remedies.length > 0) return undefined;
  return "In replay, neither a larger buffer, more capacity nor FQ-CoDel helped enough to recommend.";
}

/** Why this size, the most important reason first. */
export function explain(situation: Situation, remedies: Remedy[]): string[] {
  return [noBottleneck, otherPolicy, constraint, noRemedy, keepCurrent, utilizationAlone, lossFree].flatMap(
    (reason) => reason(situation, remedies) ?? [],
  );
}
