import { expect, test } from "vitest";
import { FluidModel } from "../../src/sizing/fluid-model.js";
import { fluidParetoSet } from "../../src/sizing/fluid.js";

const LINK = { packetsPerSecond: 25_000, rttSeconds: 0.006, flows: 5 };

/** Equations (1) and (2) in small steps, averaged over whole cycles after the first ones. */
function integrate(flowsHit, buffer) {
  const step = 2e-6;
  const sums = { steps: 0, rate: 0, backlog: 0 };
  for (let cycles = 0, rate = 0, backlog = 0; cycles < 20;) {
    rate += (step * LINK.flows) / LINK.rttSeconds ** 2;
    backlog = Math.max(0, backlog + step * (rate - LINK.packetsPerSecond));
    if (cycles >= 18) {
      sums.steps++;
      sums.rate += rate;
      sums.backlog += backlog;
    }
    if (backlog > buffer) {
      backlog = buffer;
      rate *= 1 - (0.5 * flowsHit) / LINK.flows;
      cycles++;
    }
  }
  return { rate: sums.rate / sums.steps, backlog: sums.backlog / sums.steps };
}

test.each([
  [5, 0.1],
  [5, 0.7],
  [5, 1.5],
  [2, 0.4],
  [2, 2],
])("the closed forms match the differential equations with %d flows hit, at %d B0", (flowsHit, share) => {
  const model = new FluidModel({ ...LINK, flowsHit });
  const buffer = share * model.fullRateBuffer;
  const { rate, backlog } = integrate(flowsHit, buffer);
  expect(model.meanRate(buffer) / rate).toBeCloseTo(1, 3);
  expect(model.meanBacklog(buffer) / backlog).toBeCloseTo(1, 2);
});

test("B0 for one flow hit at a time is equation (12)", () => {
  expect(new FluidModel({ ...LINK, flowsHit: 1 }).fullRateBuffer).toBeCloseTo(150 ** 2 / (2 * 5 * 19 ** 2));
});

test("with no buffer, synchronized flows use 75% of the link and five others 95%", () => {
  expect(new FluidModel({ ...LINK, flowsHit: 5 }).meanRate(0)).toBeCloseTo(0.75 * 25_000);
  expect(new FluidModel({ ...LINK, flowsHit: 1 }).meanRate(0)).toBeCloseTo(0.95 * 25_000);
});

test("each optimum meets its constraint exactly, or stops at an end of the Pareto set", () => {
  const model = new FluidModel({ ...LINK, flowsHit: 5 });
  expect(model.meanBacklog(model.bufferForBacklog(20))).toBeCloseTo(20);
  expect(model.meanRate(model.bufferForRate(24_000))).toBeCloseTo(24_000);
  expect(model.bufferForBacklog(1000)).toBeCloseTo(250);
  expect(model.bufferForRate(10_000)).toBe(0);
});

test("the Pareto set runs from no delay to a full link with a third of B0 queued", () => {
  const points = fluidParetoSet({
    ...LINK,
    capacityBitsPerSecond: 100e6,
    packetBytes: 500,
    meanLossBurstPackets: 500,
  });
  expect(points[0]).toEqual({ bufferBytes: 0, utilization: 0.75, meanQueueDelaySeconds: 0 });
  expect(points.at(-1)).toMatchObject({ bufferBytes: 125_000, utilization: 1 });
  expect(points.at(-1).meanQueueDelaySeconds).toBeCloseTo(250 / 3 / 25_000, 8);
});
