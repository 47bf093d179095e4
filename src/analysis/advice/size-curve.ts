import { bytesIn } from "../../units/size.js";
import type { Replayed, Replayer } from "../replays/replayer.js";

/** Below this, a buffer cannot take even the bursts of one delayed ACK from two flows. */
const FLOOR_PACKETS = 4;
const LADDER_STEPS = 8;
/** A search ends where the size that fails and the size that will do are this close. Seeds differ by more. */
const CLOSE_ENOUGH_RATIO = 1.12;

/** How far a size is inside a goal: 0 or more where it meets it. */
export type Slack = (point: Replayed) => number;

/** The largest buffer, in whole packets, that drains within the delay target. */
export function delayLimitBytes({ link, targets }: Replayer): number {
  const packets = Math.floor(bytesIn(targets.maxDelaySeconds, link.capacityBitsPerSecond) / link.packetBytes);
  return Math.max(1, packets) * link.packetBytes;
}

/** The closed loop under drop-tail as a function of the buffer's size, filled in where questions need it. */
export class SizeCurve {
  private readonly replayed = new Map<number, Replayed>();

  private constructor(private readonly replayer: Replayer) {}

  /**
   * Replays a ladder of sizes. It passes the delay limit and the bandwidth-delay product, so that its top shows the
   * most utilization that any buffer reaches.
   */
  static async survey(replayer: Replayer, rttSeconds: number): Promise<SizeCurve> {
    const curve = new SizeCurve(replayer);
    const limitBytes = delayLimitBytes(replayer);
    const floorBytes = Math.min(limitBytes, FLOOR_PACKETS * replayer.link.packetBytes);
    const topBytes = Math.max(
      2.5 * limitBytes,
      1.5 * bytesIn(rttSeconds, replayer.link.capacityBitsPerSecond),
    );
    const ladder = Array.from({ length: LADDER_STEPS + 1 }, (_, step) =>
      curve.rounded(floorBytes * (topBytes / floorBytes) ** (step / LADDER_STEPS)),
    );
    const apart = ladder.filter((bytes) => Math.abs(Math.log(bytes / limitBytes)) > Math.log(1.3));
    await Promise.all([...apart, limitBytes].map((bytes) => curve.at(bytes)));
    return curve;
  }

  /** In order of size. */
  get points(): Replayed[] {
    return [...this.replayed.values()].sort((one, other) => one.bufferBytes - other.bufferBytes);
  }

  async at(bufferBytes: number): Promise<Replayed> {
    const point = await this.replayer.closedLoop(bufferBytes);
    this.replayed.set(bufferBytes, point);
    return point;
  }

  /** The smallest size that meets a goal, by bisection below the first known size that does. */
  async smallest(slack: Slack): Promise<Replayed | undefined> {
    for (;;) {
      const points = this.points;
      const index = points.findIndex((point) => slack(point) >= 0);
      if (index <= 0) return points[index];
      const [failsBytes, meetsBytes] = [points[index - 1].bufferBytes, points[index].bufferBytes];
      const middleBytes = this.rounded(Math.sqrt(failsBytes * meetsBytes));
      const hasMiddle = middleBytes > failsBytes && middleBytes < meetsBytes;
      if (!hasMiddle || meetsBytes / failsBytes <= CLOSE_ENOUGH_RATIO) return points[index];
      await this.at(middleBytes);
    }
  }

  /** Where one seed's own curve meets the goal: a walk from a size over those known, and then interpolation. */
  async crossingBytes(slack: Slack, fromBytes: number, seeded: Replayer): Promise<number> {
    const sizesBytes = this.points.map((point) => point.bufferBytes);
    const slackAt = async (index: number): Promise<number> =>
      slack(await seeded.closedLoop(sizesBytes[index]));
    let meets = sizesBytes.indexOf(fromBytes);
    while ((await slackAt(meets)) < 0) {
      if (++meets === sizesBytes.length) return sizesBytes[meets - 1];
    }
    while (meets > 0 && (await slackAt(meets - 1)) >= 0) meets--;
    if (meets === 0) return sizesBytes[0];
    const [below, above] = [await slackAt(meets - 1), await slackAt(meets)];
    const ratio = sizesBytes[meets] / sizesBytes[meets - 1];
    return this.rounded(sizesBytes[meets - 1] * ratio ** (below / (below - above)));
  }

  /** To whole packets and two digits: sizes that a person would type. */
  private rounded(bytes: number): number {
    const { packetBytes } = this.replayer.link;
    return Math.max(1, Math.round(Number((bytes / packetBytes).toPrecision(2)))) * packetBytes;
  }
}
