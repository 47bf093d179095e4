// The dumbbell of dumbbell.tcl in bufferfit's closed loop. Prints the packets that crossed the bottleneck, and the
// CPU seconds that the process had spent before the run.
import { runWorkload } from "../src/replay/run.js";
import { simulationOf } from "./inputs.js";

const [flows, megabits, bufferPackets, seconds] = process.argv.slice(2);
const [workload, settings] = simulationOf(`
version: 1
link: { capacity: ${megabits}Mbit, buffer: ${bufferPackets}p }
duration: ${seconds}s
traffic:
  - { kind: long, count: ${flows}, rtt: [40ms, 120ms], start: [0s, 1s], congestionControl: reno }
`);
const { user, system } = process.cpuUsage();
console.log(runWorkload(workload, settings, { seed: 1 }).packets.sent, (user + system) / 1e6);
