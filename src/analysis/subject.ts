import type { Measurement } from "../classify/measurement.js";
import type { PolicySettings } from "../replay/policies/policy.js";
import type { Workload } from "../replay/workload.js";
import type { MeasuredFigures } from "./agreement.js";
import type { Workloads } from "./replays/job.js";
import type { Run } from "./result.js";

/** A link and its traffic, ready to replay, whether from a capture or from a scenario. */
export interface Subject {
  source: Run["source"];
  measurement: Measurement;
  workloads: Workloads;
  /** The workloads cover all of the capture or scenario. */
  whole: boolean;
  /** What the capture shows of the replayed stretch. Null for a scenario, whose traffic is not rebuilt. */
  measured: MeasuredFigures | null;
  currentPolicy: string;
  memoryCaps?: PolicySettings["memoryCaps"];
}

/** Starting and ending a sender takes about as long as this many of its packets. */
const PACKETS_PER_FLOW = 14;

/** The work of one closed-loop run, in packets, going by the recorded ones. */
export function packetsOf({ open, closed }: Workloads): number {
  const secondsOf = ({ fromSeconds, toSeconds }: Workload): number => toSeconds - fromSeconds;
  const packets = ((open.recorded?.timeSeconds.length ?? 0) * secondsOf(closed)) / secondsOf(open);
  return packets + PACKETS_PER_FLOW * closed.flows.length;
}
