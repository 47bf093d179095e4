import { analyze } from "../../src/analysis/analyze.js";
import { simulate } from "../../src/analysis/simulate.js";
import { capture, udp } from "../support/capture-builder.js";

/** Markup, an attribute's end, a script's end, a terminal escape, a line break and a right-to-left override. */
export const HOSTILE = `"'></script><img src=x onerror=alert(1)><!--\x1b[2J\n\u202e`;

export function uplinkResult() {
  const options = { policies: ["current", "abs", "fq-codel"], selection: { toSeconds: 10 }, workers: 1 };
  return analyze("traces/bloated-uplink/ingress.pcap.gz", options);
}

export function scenarioResult() {
  const contents = `
    version: 1
    link: { capacity: 1Mbit, buffer: 30p }
    duration: 6s
    warmup: 2s
    traffic:
      - { kind: long, count: 8, rtt: [20ms, 60ms] }
  `;
  return simulate(
    { name: "crowded.yaml", contents },
    { policies: ["current", "abs", "fq-codel"], whatIfFlowFactors: [0.5], workers: 1 },
  );
}

/** Small datagrams of many sizes at uneven times, from which no capacity can be told. */
export function idleResult(packets: number, options = {}) {
  const frames = Array.from({ length: packets }, (_, index) =>
    udp({ timeSeconds: index ** 1.5 / 10, payloadBytes: 20 + ((index * 37) % 200) }),
  );
  return analyze(capture(frames), { ...options, workers: 1 });
}

/** A copy in which every string ends in that text, as a saved result's could. */
export function madeHostile(result) {
  return JSON.parse(JSON.stringify(result), (_, item) => (typeof item === "string" ? item + HOSTILE : item));
}
