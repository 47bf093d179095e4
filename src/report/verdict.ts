import type { Recommendation, Result, TargetName } from "../analysis/result.js";
import { formatBytes, formatDuration, formatShare } from "../units/format.js";
import { hedged, METRICS } from "./figures.js";
import { listInWords } from "./text.js";

/** A change of size smaller than this share is not worth a change to a router. */
const SAME_SIZE_SHARE = 0.1;

export type Answer = Pick<Result, "link" | "recommendation" | "current">;

export interface Verdict {
  /** What to do, without a full stop. */
  headline: string;
  /** How the link stands against the targets, and what the change does. */
  sentences: string[];
  tone: "good" | "change" | "conflict" | "unknown";
}

function targetsInWords(names: TargetName[]): string {
  return `the ${listInWords(names)} ${names.length === 1 ? "target" : "targets"}`;
}

function keepsSize({ current }: Answer, recommendation: Recommendation): boolean {
  if (current === null || current.missedTargets.length > recommendation.missedTargets.length) return false;
  return Math.abs(recommendation.bufferBytes / current.bufferBytes - 1) <= SAME_SIZE_SHARE;
}

function headline(answer: Answer, recommendation: Recommendation): string {
  const { current, link } = answer;
  const size = formatBytes(recommendation.bufferBytes);
  if (!recommendation.isBottleneck) return `This link is no bottleneck: ${size} is enough for its bursts`;
  if (current === null) return `Set the buffer to ${size}`;
  const today = hedged(formatBytes(current.bufferBytes), link.provenance.buffer);
  if (keepsSize(answer, recommendation)) return `Keep the buffer at ${today}`;
  if (recommendation.bufferBytes > current.bufferBytes) return `Grow the buffer from ${today} to ${size}`;
  return `${current.meetsTargets ? "The buffer can shrink" : "Shrink the buffer"} from ${today} to ${size}`;
}

function standing({ current }: Answer, recommendation: Recommendation): string {
  if (!recommendation.meetsTargets) {
    return `No size meets every target: the best one misses ${targetsInWords(recommendation.missedTargets)}.`;
  }
  if (current === null) return "This size meets every target. The capture does not show today's size.";
  if (current.meetsTargets) return "Today's buffer already meets every target.";
  return `Today's buffer misses ${targetsInWords(current.missedTargets)}; the new size meets all three.`;
}

/** Compares replay with replay, so that the model's own error does not pass for an effect of the change. */
function effect(answer: Answer, recommendation: Recommendation): string[] {
  const before = answer.current?.outcome;
  const after = recommendation.outcome;
  if (before === undefined) {
    const figures = `${formatShare(after.utilization)} utilization, ${formatShare(after.lossRate)} loss`;
    return [`Expect ${figures} and a mean delay of ${formatDuration(after.meanQueueDelaySeconds)}.`];
  }
  if (keepsSize(answer, recommendation)) {
    return [
      `The recommended ${formatBytes(recommendation.bufferBytes)} is too near today's size to be worth a change.`,
    ];
  }
  const changes = METRICS.slice(0, 3).map(({ key, label, format }) => {
    const [from, to] = [format(before[key]), format(after[key])];
    if (from === to) return `${label.toLowerCase()} stays at ${to}`;
    return `${label.toLowerCase()} ${after[key] > before[key] ? "rises" : "falls"} from ${from} to ${to}`;
  });
  return [`At ${formatBytes(recommendation.bufferBytes)}, ${listInWords(changes)}.`];
}

function noAnswer({ link }: Answer): Verdict {
  if (link.packets > 1 && link.capacityBitsPerSecond === null) {
    const sentences = [link.provenance.capacity.evidence];
    return { headline: "The link's capacity is needed to size its buffer", sentences, tone: "unknown" };
  }
  return {
    headline: "There is too little traffic to size a buffer",
    sentences: ["Capture the link again for 20 seconds or more, at its busiest time."],
    tone: "unknown",
  };
}

/** The answer in words, the same in the terminal, the report and the index page. */
export function verdictOf(answer: Answer): Verdict {
  const { recommendation, current } = answer;
  if (recommendation === null) return noAnswer(answer);
  const isFine = current?.meetsTargets ?? !recommendation.isBottleneck;
  return {
    headline: headline(answer, recommendation),
    sentences: [standing(answer, recommendation), ...effect(answer, recommendation)],
    tone: !recommendation.meetsTargets ? "conflict" : isFine ? "good" : "change",
  };
}
