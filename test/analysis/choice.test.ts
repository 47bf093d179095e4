import { expect, test } from "vitest";
import { chooseSize } from "../../src/analysis/advice/choice.js";
import { SizeCurve } from "../../src/analysis/advice/size-curve.js";
import { DEFAULT_TARGETS } from "../../src/analysis/options.js";

/** A link of 1,000 packets a second, so that 100 ms is 100 packets, whose outcomes follow the formulas given. */
async function choose({ utilization, lossRate }) {
  const replayerWith = (luck) => ({
    link: { capacityBitsPerSecond: 8e6, packetBytes: 1000 },
    targets: DEFAULT_TARGETS,
    bySeed: () => [0.8, 1, 1.25].map(replayerWith),
    async closedLoop(bufferBytes) {
      const packets = (luck * bufferBytes) / 1000;
      const outcome = { utilization: utilization(packets), lossRate: lossRate(packets) };
      return { bufferBytes, outcome, cautiousLossRate: outcome.lossRate };
    },
  });
  const replayer = replayerWith(1);
  const choice = await chooseSize(await SizeCurve.survey(replayer, 0.05), replayer);
  return { ...choice, packets: choice.point.bufferBytes / 1000 };
}

const fullFrom = (full) => (packets) => Math.min(1, 0.5 + (0.5 * packets) / full);

test("utilization binds where loss is low", async () => {
  const choice = await choose({ utilization: fullFrom(50), lossRate: () => 0.001 });
  expect(choice).toMatchObject({ binding: "utilization", missedTargets: [] });
  expect(choice.packets).toBeGreaterThanOrEqual(48);
  expect(choice.packets).toBeLessThanOrEqual(48 * 1.12);
});

test("loss binds where the link stays full, and the range is that of the seeds", async () => {
  const choice = await choose({ utilization: () => 1, lossRate: (packets) => 0.4 / packets });
  expect(choice).toMatchObject({ binding: "loss", missedTargets: [] });
  expect(choice.packets / 40).toBeGreaterThanOrEqual(1);
  expect(choice.packets / 40).toBeLessThanOrEqual(1.12);
  expect(choice.rangeBytes.map((bytes) => bytes / 1000)).toEqual([
    expect.closeTo(32, -0.7),
    expect.closeTo(50, -0.7),
  ]);
});

test("a half-idle link meets the utilization target", async () => {
  const choice = await choose({ utilization: () => 0.5, lossRate: () => 0 });
  expect(choice).toMatchObject({
    packets: 4,
    binding: "floor",
    missedTargets: [],
    requiredUtilization: 0.49,
  });
});

test("a loss target out of reach is approached within the delay limit", async () => {
  const choice = await choose({ utilization: fullFrom(10), lossRate: (packets) => 5 / packets });
  expect(choice.missedTargets).toEqual(["loss"]);
  expect(choice.packets).toBeGreaterThan(85);
  expect(choice.packets).toBeLessThanOrEqual(100);
});

test("a buffer that would not lower loss is not added", async () => {
  const choice = await choose({ utilization: fullFrom(10), lossRate: () => 0.05 });
  expect(choice).toMatchObject({ packets: 10, binding: "utilization", missedTargets: ["loss"] });
});

test("utilization is held even past the delay limit", async () => {
  const choice = await choose({ utilization: fullFrom(200), lossRate: () => 0 });
  expect(choice).toMatchObject({ binding: "utilization", missedTargets: ["delay"] });
  expect(choice.packets).toBeGreaterThanOrEqual(192);
});
