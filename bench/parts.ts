import { rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readCapture } from "../src/pcap/read-capture.js";
import { formatBytes, formatCount } from "../src/units/format.js";
import { BUSY_LINK_SECONDS, writeBusyLink, writeShortFlows } from "./inputs.js";
import { isInstalled, type Stopwatch, type Timing } from "./processes.js";

export const PARTS = ["measure", "analyze", "tenfold", "short-flows", "closed-loop", "sample"] as const;
export type Part = (typeof PARTS)[number];

export interface Row {
  what: string;
  input: string;
  timing: Timing;
  comparison: string;
}

interface Capture {
  path: string;
  description: string;
}

const BUFFERFIT = [process.execPath, "dist/cli/main.js"];
const NS = ["ns", "bench/dumbbell.tcl"];
const SAMPLE = "traces/campus-edge/ingress.pcap.gz";
const SHORT_FLOWS = 2_000_000;
/** Each carries about ten million packets. */
const DUMBBELLS = [
  { flows: 16, megabits: 100, seconds: 1200, isRunInNs: true },
  { flows: 1000, megabits: 1000, seconds: 120, isRunInNs: true },
  { flows: 10_000, megabits: 10_000, seconds: 12, isRunInNs: false },
];
const DUMBBELL_BUFFER_SECONDS = 0.04;

const script = (name: string): string[] => [
  process.execPath,
  fileURLToPath(new URL(`${name}.mjs`, import.meta.url)),
];
const cpuSecondsOf = ({ cpuSeconds, wallSeconds }: Timing): number => cpuSeconds ?? wallSeconds;
const times = (ratio: number): string => `${ratio.toFixed(ratio < 1 ? 2 : 1)} times`;

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

/** The parts of the benchmark. One that needs another's figure to compare with runs it first. */
export class Benchmark {
  readonly rows: Row[] = [];
  readonly skipped: string[] = [];
  readonly parts: Record<Part, () => Promise<void>> = {
    measure: () => this.measure(),
    analyze: () => this.analyze(),
    tenfold: () => this.tenfold(),
    "short-flows": () => this.shortFlows(),
    "closed-loop": () => this.closedLoop(),
    sample: async () =>
      void (await this.run("analyze", await this.describe(SAMPLE), this.analyzeWords(SAMPLE))),
  };

  constructor(
    private readonly folder: string,
    private readonly scale: number,
    private readonly stopwatch: Stopwatch,
  ) {}

  private readonly large = once(() => this.busyLink("large.pcap", 1));

  private readonly tcptrace = once(async () => {
    if (!this.has("tcptrace", "tcptrace")) return null;
    const large = await this.large();
    return this.run("tcptrace -nlr", large, ["tcptrace", "-nlr", large.path]);
  });

  private readonly measureLarge = once(async () => {
    const large = await this.large();
    return this.run("measure", large, [...BUFFERFIT, "measure", large.path, "--json", "-"]);
  });

  private async measure(): Promise<void> {
    const large = await this.large();
    const peer = await this.tcptrace();
    await this.run("pcap-parser, records only", large, [...script("split-records"), large.path]);
    const own = await this.measureLarge();
    if (peer) own.comparison = `${times(peer.timing.wallSeconds / own.timing.wallSeconds)} tcptrace's speed`;
  }

  private async analyze(): Promise<void> {
    const large = await this.large();
    const peer = await this.tcptrace();
    const own = await this.run("analyze", large, this.analyzeWords(large.path));
    if (peer) own.comparison = `${times(own.timing.wallSeconds / peer.timing.wallSeconds)} tcptrace's time`;
  }

  private async tenfold(): Promise<void> {
    const base = await this.measureLarge();
    const huge = await this.busyLink("tenfold.pcap", 10);
    for (const pipedFile of [undefined, huge.path]) {
      const words = [...BUFFERFIT, "measure", pipedFile ? "-" : huge.path, "--json", "-"];
      const row = await this.run(pipedFile ? "measure, from a pipe" : "measure", huge, words, {
        pipedFile,
        runs: 1,
      });
      row.comparison = `${times(row.timing.wallSeconds / base.timing.wallSeconds)} the time for a tenth`;
    }
    await rm(huge.path);
  }

  private async shortFlows(): Promise<void> {
    const flows = Math.ceil(SHORT_FLOWS * this.scale);
    const path = join(this.folder, "short-flows.pcap");
    console.error(`writing ${formatCount(flows)} short flows`);
    await writeShortFlows(path, flows);
    const { description } = await this.describe(path);
    const capture = { path, description: `${formatCount(flows)} flows, ${description}` };
    const row = await this.run("analyze", capture, this.analyzeWords(path), { runs: 1 });
    const sizeOf = async (name: string): Promise<string> =>
      formatBytes((await stat(join(this.folder, name))).size);
    row.comparison = `JSON ${await sizeOf("result.json")}, report ${await sizeOf("report.html")}`;
    await Promise.all([rm(path), rm(join(this.folder, "result.json"))]);
  }

  private async closedLoop(): Promise<void> {
    const hasNs = this.has("ns", "ns2");
    for (const { flows, megabits, seconds, isRunInNs } of DUMBBELLS) {
      const bufferPackets = Math.round((megabits * 1e6 * DUMBBELL_BUFFER_SECONDS) / 8 / 1514);
      const link = [flows, megabits, bufferPackets].map(String);
      const input = { path: "", description: `${formatCount(flows)} flows` };
      const simulate = async (
        what: string,
        words: string[],
        setUpSeconds: number,
      ): Promise<[Row, number]> => {
        const duration = String(Math.max(2, seconds * this.scale));
        const row = await this.run(what, input, [...words, ...link, duration], { keepsOutput: true });
        const packets = Number(row.timing.output.trim().split("\n").at(-1));
        const rate = packets / (cpuSecondsOf(row.timing) - setUpSeconds);
        row.input += `, ${formatCount(packets)} packets`;
        row.comparison = `${(rate / 1e6).toFixed(2)} million a CPU second`;
        return [row, rate];
      };
      let peerRate = null;
      if (hasNs && isRunInNs) {
        // ns-2 takes seconds to build a thousand flows, which is not held against it.
        const setUpSeconds = cpuSecondsOf(await this.stopwatch.time({ words: [...NS, ...link, "0"] }));
        const [peer, rate] = await simulate("ns-2", NS, setUpSeconds);
        peer.comparison += `, not counting ${setUpSeconds.toFixed(1)} s of set-up`;
        peerRate = rate;
      }
      const [own, rate] = await simulate("closed loop", script("dumbbell"), 0);
      if (peerRate !== null) own.comparison += `, ${times(rate / peerRate)} ns-2`;
    }
  }

  private has(program: string, debianPackage: string): boolean {
    if (isInstalled(program)) return true;
    this.skipped.push(
      `${program} is not installed, so it was skipped (on Debian: apt-get install ${debianPackage}).`,
    );
    return false;
  }

  private analyzeWords(path: string): string[] {
    return [
      ...BUFFERFIT,
      "analyze",
      path,
      "--out",
      join(this.folder, "report.html"),
      "--json",
      join(this.folder, "result.json"),
    ];
  }

  private async busyLink(name: string, factor: number): Promise<Capture> {
    const seconds = Math.max(2, BUSY_LINK_SECONDS * this.scale);
    const path = join(this.folder, name);
    console.error(`simulating ${factor * seconds} s of a busy link`);
    await writeBusyLink(path, factor * seconds, seconds);
    return this.describe(path);
  }

  /** Reading the file also brings it into the page cache, so that no program pays for the disk alone. */
  private async describe(path: string): Promise<Capture> {
    const { summary } = await readCapture([path], { onPacket() {} });
    return {
      path,
      description: `${formatCount(summary.packets)} packets, ${formatBytes(summary.files[0].bytes)}`,
    };
  }

  private async run(
    what: string,
    { description }: Capture,
    words: string[],
    { runs, ...command }: { runs?: number; pipedFile?: string; keepsOutput?: boolean } = {},
  ): Promise<Row> {
    console.error(`running ${what} on ${description}`);
    const row = {
      what,
      input: description,
      timing: await this.stopwatch.time({ words, ...command }, runs),
      comparison: "",
    };
    this.rows.push(row);
    return row;
  }
}
