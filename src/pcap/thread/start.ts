// Imports nothing of the project's, so that the command can start a thread before it has loaded anything else.
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";

/** Below this, starting a thread takes longer than it saves. */
const THREAD_WORTHY_BYTES = 32 << 20;

let ready: Worker | null = null;

export function isWorthAThread(captureBytes: number): boolean {
  return captureBytes >= THREAD_WORTHY_BYTES && availableParallelism() > 1;
}

/** Starts the next reading thread now. It does not keep the process alive, and is given up if it fails. */
export function startThreadEarly(): void {
  try {
    ready = takeThread().once("error", () => (ready = null));
    ready.unref();
  } catch {
    // The reader meets the same failure, and reports it.
  }
}

/** A reading thread that waits for its `Job`. */
export function takeThread(): Worker {
  const worker =
    ready ?? new Worker(createRequire(import.meta.url).resolve("#reading-thread"), { execArgv: [] });
  ready = null;
  worker.ref();
  return worker;
}
