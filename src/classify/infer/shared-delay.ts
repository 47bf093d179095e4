import { clamp, median, quantile } from "../../units/statistics.js";
import { DelayCurve } from "./delay-curve.js";
import type { DelaySamples } from "./delay-samples.js";
import { select, seriesQuantile } from "./search.js";

const POINT_SAMPLES = 5;
const LASTING_SAMPLES = 60;
const SPANNING_SHARE = 0.8;
const MAX_POINT_SECONDS = 0.1;
/** Few samples settle slowly, as their flows overlap little, and they cost little: so they get more rounds. */
const ROUND_BUDGET_SAMPLES = 300_000;
const MIN_ROUNDS = 3;
const MAX_ROUNDS = 30;
/** A flow whose delay strays this many times as far as is typical has a queue or pauses of its own. */
const STRAY_FACTOR = 4;
/** What hosts add to a delay even where nothing queues. */
export const HOST_JITTER_SECONDS = 0.0005;

/**
 * A brief flow's bursts can outvote the others and so hide the queue in the flow's own constant. Its samples are used
 * only where no lasting flow has any.
 */
function samplesToUse(samples: DelaySamples, isSteady: boolean[]): Int32Array {
  const { member, timeSeconds } = samples;
  const lasts = samples.members.map((own, index) => isSteady[index] && own.length >= LASTING_SAMPLES);
  const nextLasting = new Float64Array(samples.count + 1).fill(Infinity);
  for (let sample = samples.count - 1; sample >= 0; sample--) {
    nextLasting[sample] = lasts[member[sample]] ? timeSeconds[sample] : nextLasting[sample + 1];
  }
  const used = new Int32Array(samples.count);
  let count = 0;
  for (let sample = 0, lastLasting = -Infinity; sample < samples.count; sample++) {
    if (lasts[member[sample]]) lastLasting = timeSeconds[sample];
    else if (!isSteady[member[sample]] || nextLasting[sample] - lastLasting < MAX_POINT_SECONDS) continue;
    used[count++] = sample;
  }
  return used.subarray(0, count);
}

/** The flows to start from: those that last throughout, since a late one may never have met a short queue. */
function spanning({ members, timeSeconds, count }: DelaySamples): boolean[] {
  const least = SPANNING_SHARE * (timeSeconds[count - 1] - timeSeconds[0]);
  const spans = members.map(
    (own) => own.length >= LASTING_SAMPLES && timeSeconds[own.at(-1)!] - timeSeconds[own[0]] >= least,
  );
  return spans.filter(Boolean).length >= 2 ? spans : members.map(() => true);
}

function fitCurve(
  samples: DelaySamples,
  bases: number[],
  used: Int32Array,
  ceilings?: Float64Array,
): DelayCurve {
  const times: number[] = [];
  const delays: number[] = [];
  const excesses = new Float64Array(POINT_SAMPLES);
  let held = 0;
  let firstSeconds = 0;
  let sumSeconds = 0;
  const closePoint = (): void => {
    times.push(sumSeconds / held);
    delays.push(select(excesses, held, (held - 1) >> 1));
    held = sumSeconds = 0;
  };
  for (let index = 0; index < used.length; index++) {
    const sample = used[index];
    const member = samples.member[sample];
    const timeSeconds = samples.timeSeconds[sample];
    if (held > 0 && timeSeconds - firstSeconds > MAX_POINT_SECONDS) closePoint();
    if (held === 0) firstSeconds = timeSeconds;
    const excess = samples.delaySeconds[sample] - bases[member];
    excesses[held++] = ceilings ? Math.min(excess, ceilings[sample]) : excess;
    sumSeconds += timeSeconds;
    if (held === POINT_SAMPLES) closePoint();
  }
  if (held > 0) closePoint();
  return new DelayCurve(new Float64Array(times), new Float64Array(delays));
}

/** Shifts all the constants together, so that the shared delay is 0 where the link was idle. */
function anchored(samples: DelaySamples, bases: number[], ceilings: Float64Array): number[] {
  const excesses: number[] = [];
  ceilings.forEach((ceiling, sample) => {
    if (ceiling === 0) excesses.push(samples.delaySeconds[sample] - bases[samples.member[sample]]);
  });
  const shift = excesses.length === 0 ? 0 : median(excesses);
  return bases.map((base) => base + shift);
}

/** The curve's lowest point; or lower, where the least samples of lasting flows show a moment that it smoothed over. */
function lowestLevel(samples: DelaySamples, bases: number[], curve: DelayCurve): number {
  const lowestPoint = seriesQuantile(curve.delaySeconds, 0.0005);
  const spreads = samples.spreads(samples.less(curve.atEach(samples.timeSeconds)));
  const usual = samples.typical(spreads);
  const dips = samples.members.flatMap((own, member) =>
    own.length >= LASTING_SAMPLES && spreads[member] <= 2 * usual
      ? samples.quantileOf(member, samples.delaySeconds, 0) - bases[member] + usual
      : [],
  );
  return dips.length < 2 ? lowestPoint : Math.min(lowestPoint, quantile(dips, 0.1));
}

/**
 * Splits each sample into a constant of its flow and a delay that all flows share, by Tukey's median polish. The
 * shared delay starts from 0 at its lowest. `ceiling` is the most that it can be, where the load shows that.
 */
export function sharedDelay(samples: DelaySamples, ceiling?: DelayCurve): DelayCurve {
  const { members, timeSeconds } = samples;
  const ceilings = ceiling?.atEach(timeSeconds);
  let bases = members.map((_, member) => samples.quantileOf(member, samples.delaySeconds, 0));
  let used = samplesToUse(
    samples,
    members.map(() => true),
  );
  let curve = fitCurve(samples, bases, samplesToUse(samples, spanning(samples)), ceilings);
  const rounds = clamp(ROUND_BUDGET_SAMPLES / samples.count, MIN_ROUNDS, MAX_ROUNDS);
  for (let round = 0; round < rounds; round++) {
    const rest = samples.less(curve.atEach(timeSeconds));
    bases = members.map((_, member) => samples.quantileOf(member, rest, 0.5));
    if (ceilings) bases = anchored(samples, bases, ceilings);
    if (round === 1 || round === 5) {
      const spreads = samples.spreads(rest);
      const limit = STRAY_FACTOR * samples.typical(spreads) + HOST_JITTER_SECONDS;
      used = samplesToUse(
        samples,
        spreads.map((spread) => spread <= limit),
      );
    }
    curve = fitCurve(samples, bases, used, ceilings);
  }
  if (samples.count === 0) return curve;
  const floor = ceilings?.includes(0) ? 0 : lowestLevel(samples, bases, curve);
  return new DelayCurve(
    curve.timeSeconds,
    curve.delaySeconds.map((delay) => Math.max(0, delay - floor)),
  );
}

/** How far a typical flow's samples stray from the curve. */
export function misfitSeconds(samples: DelaySamples, curve: DelayCurve): number {
  return samples.typical(samples.spreads(samples.less(curve.atEach(samples.timeSeconds))));
}
