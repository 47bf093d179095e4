import { describe, expect, test } from "vitest";
import { tcpFriendlyRate } from "../../../src/replay/senders/tfrc.js";
import { constantRate, crowd, dumbbell, FRAME, run, tcpFlow } from "../dumbbell.js";

const BDP_FRAMES = 100;
const RTT_SECONDS = (BDP_FRAMES * FRAME * 8) / 20e6;

function alone(changes, bufferBdps, toSeconds = 60) {
  const flows = [tcpFlow({ rttSeconds: RTT_SECONDS, ...changes })];
  return run(
    dumbbell(flows, { capacityBitsPerSecond: 20e6, fromSeconds: 20, toSeconds }),
    bufferBdps * BDP_FRAMES,
  );
}

describe("Reno", () => {
  test.each([0.1, 0.25, 0.5, 1])("follows RFC 8289's utilization with a queue of %f BDP", (f) => {
    const expected = (3 + 6 * f - f * f) / (4 * (1 + f));
    expect(Math.abs(alone({}, f).outcome.utilization - expected)).toBeLessThan(0.025);
  });

  test("without SACK does too", () => {
    const { utilization } = alone({ stack: "newreno", segmentsPerAck: 1 }, 0.5).outcome;
    expect(Math.abs(utilization - 5.75 / 6)).toBeLessThan(0.025);
  });

  test("halves its window: a queue of 2 BDP falls to half a BDP and no further", () => {
    const { meanQueueBytes } = alone({}, 2, 100).series;
    expect(Math.min(...meanQueueBytes) / (BDP_FRAMES * FRAME)).toBeCloseTo(0.5, 1);
  });
});

describe("CUBIC", () => {
  const cubic = { congestionControl: "cubic" };

  test("fills a link with 0.43 BDP of buffer, where Reno cannot", () => {
    expect(alone(cubic, 0.45).outcome.utilization).toBeGreaterThan(0.995);
    expect(alone({}, 0.45).outcome.utilization).toBeLessThan(0.97);
  });

  test("leaves slow start before it overflows a deep buffer, where Reno does not", () => {
    const drops = (changes) => run(dumbbell([tcpFlow(changes)], { toSeconds: 3 }), 300).packets.dropped;
    expect(drops(cubic)).toBe(0);
    expect(drops({})).toBeGreaterThan(100);
  });
});

describe("BBR", () => {
  const bbr = { congestionControl: "bbr" };

  test("alone keeps a link busy and a deep buffer nearly empty", () => {
    const { outcome } = alone(bbr, 5, 50);
    expect(outcome.utilization).toBeGreaterThan(0.95);
    expect(outcome.meanQueueDelaySeconds).toBeLessThan(RTT_SECONDS / 6);
    expect(outcome.lossRate).toBe(0);
  });

  test("drains the link every ten seconds to measure its RTT", () => {
    const { utilization } = alone(bbr, 5, 50).series;
    const dips = utilization.filter((share, step) => share < 0.6 && !(utilization[step - 1] < 0.6));
    expect(dips).toHaveLength(3);
  });

  test("takes most of a shallow buffer's link from Reno, at a high loss rate", () => {
    const { outcome, flowBytes } = run(
      dumbbell([...crowd(2, bbr), ...crowd(2)], { fromSeconds: 5, toSeconds: 20 }),
      15,
    );
    expect(flowBytes[0] + flowBytes[1]).toBeGreaterThan(4 * (flowBytes[2] + flowBytes[3]));
    expect(outcome.lossRate).toBeGreaterThan(0.02);
  });
});

describe("flows that are not TCP", () => {
  test("TFRC's equation gives RFC 5348's rate", () => {
    expect(tcpFriendlyRate(0.1, 0.01)).toBeCloseTo(112.33, 1);
  });

  test("TFRC gets about TCP's share, and more smoothly", () => {
    const flows = [...crowd(4, { kind: "tfrc" }), ...crowd(4, { stack: "newreno", segmentsPerAck: 1 })];
    const options = { policy: "red", seriesSteps: 100, flowBytesByStep: true };
    const { flowBytesByStep } = run(dumbbell(flows, { fromSeconds: 10, toSeconds: 40 }), 100, options);
    const [tfrc, tcp] = [flowBytesByStep.slice(0, 4), flowBytesByStep.slice(4)].map((group) => {
      const steps = group.flatMap((row) => [...row]);
      const total = steps.reduce((a, b) => a + b);
      return {
        total,
        roughness:
          steps.slice(1).reduce((sum, bytes, step) => sum + Math.abs(bytes - steps[step]), 0) / total,
      };
    });
    expect(Math.abs(Math.log2(tfrc.total / tcp.total))).toBeLessThan(0.6);
    expect(tfrc.roughness).toBeLessThan(tcp.roughness * 0.7);
  });

  test("a constant rate goes on through loss until it stops", () => {
    const { outcome } = run(dumbbell([constantRate(20e6, { stopSeconds: 5 })]), 10);
    expect(outcome.lossRate).toBeCloseTo(0.5, 2);
    expect(outcome.utilization).toBeCloseTo(0.5, 2);
  });
});
