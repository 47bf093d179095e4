// Avrachenkov, Ayesta and Piunovskiy, section III: the model's Pareto sets beside simulated ones.
import { FluidModel } from "../src/sizing/fluid-model.js";
import { load, simulate, withDropTail, withGroups } from "./simulate.js";
import { utilizationPercent, type Table } from "./table.js";

const LINK = { packetsPerSecond: 25_000, rttSeconds: 0.006 };
const FULL_UTILIZATION = 0.999;
const SEARCH_STEP_PACKETS = 10;
const SEARCH_LIMIT_PACKETS = 500;
const PRINTED = [
  { flows: 5, modelB0: 250, simulatedB0: 120, unbufferedMegabits: 64.4 },
  { flows: 20, modelB0: 62, simulatedB0: 70, unbufferedMegabits: 66.6 },
];

/** The paper's buffer does not count the packet on the wire, and ours does. */
export function simulatedPoint(
  flows: number,
  bufferPackets: number,
): { utilization: number; queuePackets: number } {
  const scenario = withDropTail(withGroups(load("fluid"), { count: flows }), bufferPackets + 1);
  const { outcome, meanQueueBytes } = simulate(scenario);
  return { utilization: outcome.utilization, queuePackets: meanQueueBytes / scenario.link.packetBytes };
}

function simulatedB0(flows: number): number | string {
  for (let packets = SEARCH_STEP_PACKETS; packets <= SEARCH_LIMIT_PACKETS; packets += SEARCH_STEP_PACKETS) {
    if (simulatedPoint(flows, packets).utilization > FULL_UTILIZATION) return packets;
  }
  return `over ${SEARCH_LIMIT_PACKETS}`;
}

function synchronized(flows: number): FluidModel {
  return new FluidModel({ ...LINK, flows, flowsHit: flows });
}

function pointCell(utilization: number, queuePackets: number): string {
  return `${utilizationPercent(utilization)} / ${queuePackets.toFixed(1)}`;
}

export function* fluid(): Iterable<Table> {
  yield {
    id: "fluid-b0",
    header: [
      "Flows",
      "Model's B0, paper",
      "Ours",
      "Simulated B0, paper",
      "Ours",
      "Mb/s with no buffer, paper",
      "Ours",
    ],
    rows: PRINTED.map(({ flows, modelB0, simulatedB0: printedB0, unbufferedMegabits }) => [
      flows,
      modelB0,
      synchronized(flows).fullRateBuffer.toFixed(1),
      printedB0,
      simulatedB0(flows),
      unbufferedMegabits,
      utilizationPercent(simulatedPoint(flows, 0).utilization),
    ]),
  };
  yield {
    id: "fluid-pareto",
    header: ["Buffer", ...PRINTED.flatMap(({ flows }) => [`${flows} flows, model`, "Simulated"])],
    rows: [0, 5, 10, 20, 40, 70, 120, 180, 250].map((packets) => [
      packets,
      ...PRINTED.flatMap(({ flows }) => {
        const model = synchronized(flows);
        const { utilization, queuePackets } = simulatedPoint(flows, packets);
        return [
          pointCell(model.meanRate(packets) / LINK.packetsPerSecond, model.meanBacklog(packets)),
          pointCell(utilization, queuePackets),
        ];
      }),
    ]),
  };
}
