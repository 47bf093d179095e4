import type { SweepPoint } from "../analysis/result.js";
import type { Outcome } from "../replay/outcome.js";

export type Loop = "closedLoop" | "openLoop";

export const OPEN_LOOP_LIMIT =
  "The open loop replays the packets as recorded, so it cannot show how TCP would slow down or speed up with " +
  "another buffer.";

/** The points that were replayed in this loop, each with that outcome. */
export function replayedIn<Point extends SweepPoint>(
  loop: Loop,
  points: Point[],
): (Point & { outcome: Outcome })[] {
  return points.flatMap((point) => {
    const outcome = point[loop];
    return outcome ? [{ ...point, outcome }] : [];
  });
}
