// The quick cases of docs/papers.md.
import { describe, expect, test } from "vitest";
import { timeline } from "../../papers/abs-changes.js";
import { absDumbbell, holdsTargets } from "../../papers/abs-tables.js";
import { rateVariation, tcpAlone, tcpShareBesideUdp, weightedShares } from "../../papers/bare.js";
import { bsclLink, estimateInputs, runAtRule } from "../../papers/bscl.js";
import { simulatedPoint } from "../../papers/fluid.js";
import { load, simulate } from "../../papers/simulate.js";
import { longFlowOutcome, shortFlowQueuePackets } from "../../papers/stanford.js";
import { withTable } from "../../papers/table.js";

const shortened = (name, durationSeconds) => ({ ...load(name), durationSeconds });

describe("ABS", () => {
  test.each([
    [16, 2],
    [16, 4],
  ])("holds the loss target for %d flows at %d Mb/s", (flows, megabits) => {
    expect(holdsTargets(simulate(absDumbbell(flows, megabits)).outcome)).toBe(true);
  });

  test("holds utilization for 8 flows, which the printed equations miss by over a point", () => {
    const scenario = { ...absDumbbell(8, 16), durationSeconds: 110, warmupSeconds: 80 };
    expect(holdsTargets(simulate(scenario).outcome)).toBe(true);
    expect(simulate({ ...scenario, policy: "abs-published" }).outcome.utilization).toBeLessThan(0.97);
  });

  test("does not run away where its buffer takes seconds to drain", () => {
    const { meanBufferBytes, outcome } = simulate(absDumbbell(100, 2));
    expect(meanBufferBytes / 602).toBeLessThan(1200);
    expect(Math.abs(outcome.lossRate - 0.02)).toBeLessThan(0.005);
  });

  test("gives memory back when flows leave, and takes it again when they return", () => {
    const between = timeline("abs-load-changes", "abs");
    const [full, light, again] = [between(24, 48), between(120, 144), between(216, 240)];
    expect(light.meanPackets).toBeLessThan(full.meanPackets / 3);
    expect(Math.abs(again.meanPackets / full.meanPackets - 1)).toBeLessThan(0.2);
    expect(Math.abs(again.lossRate - 0.02)).toBeLessThan(0.003);
  });
});

describe("Stanford", () => {
  test("the rule's size for 300 flows is within 2 points of figure 14", () => {
    expect(longFlowOutcome(300, 74, shortened("stanford-long-flows", 25)).utilization).toBeGreaterThan(
      0.998 - 0.02,
    );
  });

  test("short flows queue as much at 10 Mb/s as at 20, near the model's 10 packets", () => {
    const [slow, fast] = [10, 20].map((megabits) => shortFlowQueuePackets(14, megabits));
    expect(Math.abs(slow / fast - 1)).toBeLessThan(0.2);
    expect(Math.abs(fast / 10.1 - 1)).toBeLessThan(0.25);
  });
});

test("BSCL sized from a capture brings loss near 1%, which the Stanford size does not", async () => {
  const scenario = { ...bsclLink(60, 1), durationSeconds: 30, warmupSeconds: 15 };
  const inputs = await estimateInputs(scenario);
  expect(Math.abs(inputs.flows / 60 - 1)).toBeLessThan(0.1);
  expect(Math.abs(runAtRule(scenario, inputs, "bscl").lossRate - 0.01)).toBeLessThan(0.004);
  expect(runAtRule(scenario, inputs, "stanford").lossRate).toBeGreaterThan(0.02);
});

describe("BARE", () => {
  test("is fair to 350 flows within 0.1, with a mean queue of about 140 kB", () => {
    const { deviation, queueKilobytes } = tcpAlone("bare", 350, shortened("bare-tcp", 60));
    expect(deviation).toBeLessThan(0.1);
    expect(Math.abs(queueKilobytes - 140)).toBeLessThan(5);
  });

  test("leaves TCP over half of its share among 650 flows", () => {
    expect(tcpShareBesideUdp("bare", 650, shortened("bare-udp", 20))).toBeGreaterThan(0.5);
  });

  test("gives TFRC smoother rates than RED does", () => {
    const variation = (policy) => rateVariation(policy, 20, "tfrc", shortened("bare-tfrc", 24));
    expect(variation("bare")).toBeLessThan(variation("red") / 2);
  });

  test("shares the link 1 to 2 to 3 to 4 when weighted", () => {
    weightedShares().forEach((share, index) => expect(Math.abs(share / (index + 1) - 1)).toBeLessThan(0.1));
  });
});

test("20 flows fill the link near the fluid model's B0, and not at a third of it", () => {
  expect(simulatedPoint(20, 62).utilization).toBeGreaterThan(0.99);
  expect(simulatedPoint(20, 20).utilization).toBeLessThan(0.97);
});

test("a table is rewritten in its place, and the text around it stays", () => {
  const page = "a\n<!-- table x-y -->\nold\n<!-- end -->\n<!-- table x -->\nold\n<!-- end -->\nb";
  expect(withTable(page, { id: "x", header: ["N"], rows: [[1]] })).toBe(
    "a\n<!-- table x-y -->\nold\n<!-- end -->\n<!-- table x -->\n\n| N |\n| --- |\n| 1 |\n\n<!-- end -->\nb",
  );
});
