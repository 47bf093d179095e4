import type { Measurement } from "../classify/measurement.js";
import { sizeInBytes } from "../units/size.js";
import { advise } from "./advice/advise.js";
import { SizeCurve } from "./advice/size-curve.js";
import { DEFAULT_SEED, resolveTargets, type ReplayOptions } from "./options.js";
import { comparePolicies } from "./policies.js";
import { resolvePolicyNames } from "./policy-names.js";
import { Replayer } from "./replays/replayer.js";
import { JobRunner } from "./replays/runner.js";
import type { Result, Run, SweepPoint } from "./result.js";
import { sizeMeasured } from "./size.js";
import { packetsOf, type Subject } from "./subject.js";
import { VERSION } from "./version.js";
import { replayWhatIfs } from "./what-ifs.js";

/** Refuses a wrong option before a long read, not after it. */
export function checkReplayOptions(options: ReplayOptions): void {
  resolveTargets(options.targets);
  resolvePolicyNames(options.policies);
}

/** A result that holds the measurement alone, for traffic that cannot be replayed. */
export function withoutReplay(
  measurement: Measurement,
  source: Run["source"],
  options: ReplayOptions,
): Result {
  const targets = resolveTargets(options.targets);
  return {
    ...measurement,
    run: { version: VERSION, source, command: null, seed: options.seed ?? DEFAULT_SEED, anonymized: false },
    targets,
    replay: null,
    sizing: sizeMeasured(measurement, targets),
    policies: [],
    sweep: [],
    recommendation: null,
    current: null,
    selfCheck: null,
    whatIfs: [],
  };
}

function sweep(sizesBytes: number[], replayer: Replayer): Promise<SweepPoint[]> {
  const ordered = [...new Set(sizesBytes)].sort((one, other) => one - other);
  return Promise.all(
    ordered.map(async (bufferBytes) => {
      const [open, closed] = await Promise.all([
        replayer.openLoop(bufferBytes),
        replayer.closedLoop(bufferBytes),
      ]);
      return { bufferBytes, openLoop: open.outcome, closedLoop: closed.outcome };
    }),
  );
}

/** Replays a link's traffic under every policy and over a range of sizes, and recommends one. */
export async function study(subject: Subject, options: ReplayOptions): Promise<Result> {
  const { measurement, workloads, replay } = subject;
  const base = withoutReplay(measurement, subject.source, options);
  const { link } = workloads.closed;
  const memoryCaps = options.memory
    ? [{ fromSeconds: -Number.MAX_VALUE, bytes: sizeInBytes(options.memory, link) }]
    : subject.memoryCaps;
  const seeds = Array.from({ length: replay.seeds }, (_, index) => base.run.seed * replay.seeds + index);
  const [seconds, packets] = [replay.toSeconds - replay.fromSeconds, packetsOf(workloads)];
  const runner = new JobRunner(workloads, packets, options);
  const replayer = new Replayer(runner, { link, targets: base.targets, seeds, seconds, packets, memoryCaps });

  async function adviseAndSweep(): Promise<Partial<Result>> {
    const curve = await SizeCurve.survey(replayer, measurement.traffic.meanRttSeconds ?? 0);
    const surveyedBytes = curve.points.map((point) => point.bufferBytes);
    const advice = await advise(subject, curve, replayer);
    const markedBytes = [advice.recommendation, advice.current].flatMap(
      (marked) => marked?.bufferBytes ?? [],
    );
    const sizesBytes = options.sweep?.map((size) => sizeInBytes(size, link)) ?? [
      ...surveyedBytes,
      ...markedBytes,
    ];
    return { ...advice, sweep: await sweep(sizesBytes, replayer) };
  }

  try {
    const [advice, { policies, warnings }, whatIfs] = await Promise.all([
      adviseAndSweep(),
      comparePolicies(resolvePolicyNames(options.policies), subject, base.sizing, replayer),
      replayWhatIfs(subject, replayer, options),
    ]);
    return {
      ...base,
      ...advice,
      replay,
      policies,
      whatIfs,
      warnings: [...measurement.warnings, ...warnings],
    };
  } finally {
    await runner.close();
  }
}
