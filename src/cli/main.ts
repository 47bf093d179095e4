#!/usr/bin/env node
import { CommanderError } from "commander";
import { ExitCode, reportFailure } from "./exit.js";
import { buildProgram } from "./program.js";

// A failed write reaches the code that made it. Without a listener it would also end the process with a stack trace.
process.stdout.on("error", () => {});
process.stderr.on("error", () => {});

try {
  await buildProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError)
    process.exitCode = error.exitCode === 0 ? ExitCode.DONE : ExitCode.WRONG_USAGE;
  else process.exitCode = reportFailure(error);
}
