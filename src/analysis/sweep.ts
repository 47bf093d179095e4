import { sizeInBytes, type Size } from "../units/size.js";
import { advise, type Advice } from "./advice/advise.js";
import { SizeCurve } from "./advice/size-curve.js";
import type { Replayer } from "./replays/replayer.js";
import type { Result, SweepPoint } from "./result.js";
import type { Subject } from "./subject.js";

/** Fewer packets than one long flow's say nothing of a link's traffic. */
const LEAST_PACKETS = 90;
const TOO_FEW_PACKETS = {
  code: "not-sized",
  message: `No buffer size is recommended, because fewer than ${LEAST_PACKETS} packets crossed the link.`,
};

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

/** The advice, and drop-tail in both loops: at the sizes asked for, or else at those that the advice rests on. */
export async function adviseAndSweep(
  subject: Subject,
  replayer: Replayer,
  askedSizes?: Size[],
): Promise<Partial<Advice> & Pick<Result, "sweep" | "warnings">> {
  const { link, traffic } = subject.measurement;
  const curve = await SizeCurve.survey(replayer, traffic.meanRttSeconds ?? 0);
  const surveyedBytes = curve.points.map((point) => point.bufferBytes);
  const advice = link.packets < LEAST_PACKETS ? null : await advise(subject, curve, replayer);
  const markedBytes = [advice?.recommendation?.bufferBytes, link.bufferBytes].flatMap((bytes) => bytes ?? []);
  const askedBytes = askedSizes?.map((size) => sizeInBytes(size, replayer.link));
  return {
    ...advice,
    sweep: await sweep(askedBytes ?? [...surveyedBytes, ...markedBytes], replayer),
    warnings: advice ? [] : [TOO_FEW_PACKETS],
  };
}
