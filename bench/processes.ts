import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { mean } from "../src/base/statistics.js";

export interface Timing {
  /** NaN for a process that shared its core. */
  wallSeconds: number;
  /** Null without GNU time. */
  cpuSeconds: number | null;
  peakBytes: number | null;
  /** What the process printed, if that was kept. */
  output: string;
}

export interface Command {
  words: string[];
  /** A file to send through a pipe to standard input. */
  pipedFile?: string;
  keepsOutput?: boolean;
}

export function isInstalled(program: string): boolean {
  return spawnSync("sh", ["-c", 'command -v "$0"', program]).status === 0;
}

export const HAS_GNU_TIME = spawnSync("time", ["-f", "%M", "true"]).status === 0;

/** Times whole processes, from their start to their exit. */
export class Stopwatch {
  private readonly running = new Set<ChildProcess>();
  private started = 0;

  constructor(
    private readonly folder: string,
    private readonly runs: number,
  ) {}

  /** Of each command, the run with the median wall time. They take turns, so that a slow spell hits all alike. */
  async time(commands: Command[], runs = this.runs): Promise<Timing[]> {
    const timings = commands.map((): Timing[] => []);
    for (let run = 0; run < runs; run++)
      for (const [index, command] of commands.entries()) timings[index].push(await this.timeOnce(command));
    return timings.map((own) => own.sort((a, b) => a.wallSeconds - b.wallSeconds)[(runs - 1) >> 1]);
  }

  /**
   * Runs `brief` again and again for as long as `long` runs, both on one core, so that they meet the very same slow
   * spells. Only their CPU times mean anything. Those of `brief` are the mean of its runs.
   */
  async timeOnOneCore(brief: Command, long: Command): Promise<Timing[]> {
    const timePinned = (command: Command): Promise<Timing> =>
      this.timeOnce({ ...command, words: ["taskset", "--cpu-list", "0", ...command.words] });
    let hasLongEnded = false;
    const repeatBrief = async (): Promise<Timing> => {
      const runs = [];
      while (!hasLongEnded) runs.push(await timePinned(brief));
      return { ...runs[0], cpuSeconds: mean(runs.map((run) => run.cpuSeconds ?? NaN)) };
    };
    const timings = await Promise.all([repeatBrief(), timePinned(long).finally(() => (hasLongEnded = true))]);
    return timings.map((timing) => ({ ...timing, wallSeconds: NaN }));
  }

  /** Ends the running processes and those that they started. */
  stop(): void {
    for (const { pid, exitCode } of this.running) if (pid && exitCode === null) process.kill(-pid);
  }

  private async timeOnce({ words, pipedFile, keepsOutput }: Command): Promise<Timing> {
    const usagePath = join(this.folder, `usage-${this.started++}`);
    const timed = HAS_GNU_TIME ? ["time", "-f", "%U %S %M", "-o", usagePath, ...words] : words;
    const [program, ...rest] = pipedFile ? ["sh", "-c", 'cat "$0" | "$@"', pipedFile, ...timed] : timed;
    const start = performance.now();
    const child = spawn(program, rest, {
      stdio: ["ignore", keepsOutput ? "pipe" : "ignore", "pipe"],
      detached: true,
    });
    this.running.add(child);
    const [output, errors, [code]] = await Promise.all([
      child.stdout ? text(child.stdout) : "",
      text(child.stderr!),
      once(child, "close"),
    ]);
    this.running.delete(child);
    const wallSeconds = (performance.now() - start) / 1000;
    if (code !== 0) throw new Error(`${words.join(" ")} failed with ${code}: ${errors.trim().slice(-500)}`);
    if (!HAS_GNU_TIME) return { wallSeconds, cpuSeconds: null, peakBytes: null, output };
    const [user, system, peakKibibytes] = (await readFile(usagePath, "utf8")).split(" ").map(Number);
    return { wallSeconds, cpuSeconds: user + system, peakBytes: peakKibibytes * 1024, output };
  }
}
