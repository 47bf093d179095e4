import { expect, test } from "vitest";
import { runUnder } from "../../support/scenario.js";

const MINUTES = { duration: "120s", warmup: "60s", link: { buffer: "50p" } };
const reno = (count) => [
  { kind: "long", count, rtt: ["60ms", "120ms"], stack: "newreno", delayedAcks: false },
];
const HALF_LOAD = [{ kind: "udp", count: 4, rate: "1Mbit" }];

test.each(["abs", "adt"])("%s holds the utilization target for a few flows", (policy) => {
  expect(Math.abs(runUnder(policy, reno(2), MINUTES).outcome.utilization - 0.98)).toBeLessThan(0.01);
});

test.each(["abs", "abs-published"])("%s holds the loss target for many flows", (policy) => {
  expect(Math.abs(runUnder(policy, reno(40), MINUTES).outcome.lossRate - 0.02)).toBeLessThan(0.003);
});

test("on a link that is no bottleneck ABS stops at twice its size, and ADT grows on", () => {
  expect(runUnder("abs", HALF_LOAD, MINUTES).series.bufferBytes.at(-1)).toBeCloseTo(100_000);
  const { bufferBytes } = runUnder("adt", HALF_LOAD, MINUTES).series;
  expect(bufferBytes.at(-1)).toBeGreaterThan(1.8 * bufferBytes[0]);
});

test.each(["abs", "abs-published"])("%s follows a memory cap down and up again", (policy) => {
  const memory = [
    { from: "0s", size: "60p" },
    { from: "20s", size: "20p" },
    { from: "40s", size: "90p" },
  ];
  const { series } = runUnder(policy, reno(60), {
    duration: "60s",
    warmup: "0s",
    link: { buffer: "50p", memory },
  });
  for (const [step, capPackets] of [
    [5, 60],
    [12, 20],
    [19, 90],
  ]) {
    const packets = Math.round(series.bufferBytes[step] / 1000);
    expect(packets).toBeLessThanOrEqual(capPackets);
    expect(packets).toBeGreaterThanOrEqual(capPackets - 2);
  }
});
