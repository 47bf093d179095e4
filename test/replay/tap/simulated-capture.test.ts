import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { observe } from "../../../src/classify/observe.js";
import { readCapture } from "../../../src/pcap/read-capture.js";
import { runWorkload } from "../../../src/replay/run.js";
import { parseScenario } from "../../../src/replay/scenario/parse-scenario.js";
import { scenarioWorkload } from "../../../src/replay/scenario/scenario-workload.js";
import { simulatedCapture } from "../../../src/replay/tap/simulated-capture.js";
import { source } from "../../support/capture-builder.js";

const SCENARIO = `
version: 1
link: { capacity: 10Mbit, buffer: 60ms }
duration: 20s
warmup: 0s
traffic:
  - { kind: long, count: 4, rtt: [30ms, 80ms] }
  - { kind: long, count: 1, rtt: 50ms, receiveWindow: 8kB }
  - { kind: long, count: 1, rtt: 40ms, remoteHop: { side: downstream, rate: 500kbit, buffer: 100ms } }
  - { kind: long, count: 1, rtt: 40ms, pace: { rate: 300kbit, chunk: 20kB } }
  - { kind: short, load: 2%, meanSize: 10kB, rtt: 40ms }
  - { kind: udp, count: 1, rate: 100kbit, packet: 214B }
`;

function simulate(text: string, policy = "drop-tail") {
  const scenario = parseScenario(text, "test.yaml");
  const workload = scenarioWorkload(scenario, 1);
  const settings = {
    name: policy,
    bufferBytes: scenario.bufferBytes,
    targetUtilization: 0.98,
    maxLossRate: 0.01,
  };
  const file = (tap: "ingress" | "egress", seed = 1) =>
    Buffer.concat([...simulatedCapture(workload, settings, { seed, tap })]);
  return { workload, settings, file };
}

const { workload, settings, file } = simulate(SCENARIO);
const files = { ingress: file("ingress"), egress: file("egress") };
const hasTshark = spawnSync("tshark", ["--version"]).status === 0;

describe("a simulated capture", () => {
  it.each(["ingress", "egress"] as const)("is classified as its scenario says at the %s", async (tap) => {
    const { measurement } = await observe([source(files[tap])]);
    const rowOf = (flow: number) => measurement.flows.find((row) => row.srcPort === 49152 + flow);
    expect(measurement.link.tap).toBe(tap);
    expect(measurement.link.capacityBitsPerSecond! / 10e6).toBeCloseTo(1, 1);
    workload.flows.forEach((flow, index) => {
      if (flow.kind === "recorded" || flow.startSeconds > 19) return;
      expect(rowOf(index)?.class, `flow ${index}`).toBe(flow.class);
      if (flow.class === "lbp")
        expect(Math.abs(rowOf(index)!.baseRttSeconds! - flow.rttSeconds)).toBeLessThan(0.004);
    });
  });

  it("shows at its two taps the drops of the run itself", async () => {
    let [arrivals, drops] = [0, 0];
    await readCapture([source(files.ingress), source(files.egress)], {
      onPacket(packet) {
        if (packet.sourcePort >= 49152) arrivals++;
        if (packet.departureSeconds === Infinity) drops++;
      },
    });
    expect(drops).toBeGreaterThan(50);
    expect(drops / arrivals / runWorkload(workload, settings, { seed: 1 }).outcome.lossRate).toBeCloseTo(
      1,
      1,
    );
  });

  it("depends on the seed alone", () => {
    expect(file("egress").equals(files.egress)).toBe(true);
    expect(file("egress", 2).equals(files.egress)).toBe(false);
  });

  it("carries the queue's ECN marks and their echoes", async () => {
    const marking = simulate(SCENARIO.replace("80ms] }", "80ms], ecn: true }").replace("20s", "5s"), "codel");
    let [marks, echoes] = [0, 0];
    await readCapture([source(marking.file("egress"))], {
      onPacket(packet) {
        if ((packet.trafficClass & 3) === 3) marks++;
        if (packet.isTcp && (packet.tcpFlags & 0x42) === 0x40) echoes++;
      },
    });
    expect(marks).toBeGreaterThan(0);
    expect(echoes).toBeGreaterThanOrEqual(marks - 4);
  });

  it("draws no complaint from tshark", (context) => {
    context.skip(!hasTshark, "tshark is not installed");
    const checks = ["ip", "tcp", "udp"].flatMap((protocol) => ["-o", `${protocol}.check_checksum:TRUE`]);
    const fields = ["-T", "fields", "-e", "_ws.expert.message", "-E", "aggregator=\n"];
    const run = spawnSync("sh", ["-c", 'cat | tshark "$@"', "sh", "-n", "-r", "-", ...checks, ...fields], {
      input: files.ingress,
      encoding: "utf8",
      maxBuffer: 1 << 26,
    });
    expect(run.status).toBe(0);
    // What TCP did is worth a note; how it was written must not be.
    const ofTcpItself =
      /^$|^Connection |connection closing|Duplicate ACK|retransmission|out-of-order|window update|completely full|D-SACK/;
    const notes = run.stdout.split("\n");
    expect(notes.length).toBeGreaterThan(10_000);
    expect([...new Set(notes.filter((note) => !ofTcpItself.test(note)))]).toEqual([]);
  });
});
