import type { Measurement } from "../classify/measurement.js";
import type { PolicySettings } from "../replay/policies/policy.js";
import type { Workload } from "../replay/workload.js";
import type { MeasuredFigures } from "./agreement.js";
import type { Workloads } from "./replays/job.js";
import type { ReplaySummary, Run } from "./result.js";

/** A link and its traffic, ready to replay, whether from a capture or from a scenario. */
export interface Subject {
  source: Run["source"];
  measurement: Measurement;
  workloads: Workloads;
  replay: ReplaySummary;
  /** What the capture shows of the replayed stretch. Null for a scenario, whose traffic is not rebuilt. */
  measured: MeasuredFigures | null;
  currentPolicy: string;
  memoryCaps?: PolicySettings["memoryCaps"];
}

/** Many flows average out within one run, so a large replay needs fewer seeds. */
const MANY_PACKETS = 300_000;

/** About how many packets a closed-loop run has, going by the recorded ones. */
export function packetsOf({ open, closed }: Workloads): number {
  const secondsOf = ({ fromSeconds, toSeconds }: Workload): number => toSeconds - fromSeconds;
  return ((open.recorded?.timeSeconds.length ?? 0) * secondsOf(closed)) / secondsOf(open);
}

export function summarizeReplay(workloads: Workloads, whole: boolean): ReplaySummary {
  const { fromSeconds, toSeconds, flows } = workloads.closed;
  return {
    fromSeconds,
    toSeconds,
    whole,
    seeds: packetsOf(workloads) > MANY_PACKETS ? 2 : 3,
    reactingFlows: flows.filter((flow) => flow.kind === "tcp" || flow.kind === "tfrc").length,
  };
}
