// Appenzeller, Keslassy and McKeown: figure 14 for long flows, and figure 9 for short ones.
import { meanQueuePackets, slowStartLoad } from "../src/sizing/stanford-short.js";
import { STANFORD_FIGURE_14 } from "./printed/stanford.js";
import { load, simulate, withCapacity, withDropTail, withGroups } from "./simulate.js";
import { lossPercent, utilizationPercent, verdict, type Table } from "./table.js";

const TOLERANCE_POINTS = 2;
const SHORT_FLOW_LOAD = 0.8;
const FIRST_WINDOW_PACKETS = 2;

export function longFlowOutcome(
  flows: number,
  packets: number,
  base = load("stanford-long-flows"),
): { utilization: number; lossRate: number } {
  return simulate(withDropTail(withGroups(base, { count: flows }), packets)).outcome;
}

export function shortFlowQueuePackets(flowPackets: number, megabits: number): number {
  const scenario = withGroups(withCapacity(load("stanford-short-flows"), megabits), {
    meanSize: { packets: flowPackets },
  });
  return simulate(scenario).meanQueueBytes / scenario.link.packetBytes;
}

export function* stanford(): Iterable<Table> {
  yield {
    id: "stanford-long",
    header: [
      "Flows",
      "Times the rule",
      "Packets",
      "Sim. %",
      "Exp. %",
      "Ours %",
      "Within 2 points of both",
      "Our loss %",
    ],
    rows: STANFORD_FIGURE_14.map(({ flows, multiple, packets, simulated, router }) => {
      const { utilization, lossRate } = longFlowOutcome(flows, packets);
      const agrees = [simulated, router].every(
        (percent) => Math.abs(percent - 100 * utilization) <= TOLERANCE_POINTS,
      );
      return [
        flows,
        multiple,
        packets,
        simulated,
        router,
        utilizationPercent(utilization),
        verdict(agrees),
        lossPercent(lossRate),
      ];
    }),
  };
  const rates = [40, 80, 200];
  yield {
    id: "stanford-short",
    header: ["Packets a flow", "Model", ...rates.map((megabits) => `${megabits} Mb/s`)],
    rows: [6, 14, 16, 30, 62].map((packets) => [
      packets,
      meanQueuePackets(slowStartLoad(SHORT_FLOW_LOAD, packets, FIRST_WINDOW_PACKETS)).toFixed(1),
      ...rates.map((megabits) => shortFlowQueuePackets(packets, megabits).toFixed(1)),
    ]),
  };
}
