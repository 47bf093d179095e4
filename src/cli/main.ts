#!/usr/bin/env node
import { statSync } from "node:fs";
import { isWorthAThread, startThreadEarly } from "../pcap/thread/start.js";

function bytesOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

// A thread takes as long to start as the command takes to load, so a large file has both happen at once.
if (process.argv.slice(2).map(bytesOf).some(isWorthAThread)) startThreadEarly();

// A failed write reaches the code that made it. Without a listener it would also end the process with a stack trace.
process.stdout.on("error", () => {});
process.stderr.on("error", () => {});

await (await import("./program.js")).runProgram();
