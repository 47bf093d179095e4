import { createWriteStream, rmSync } from "node:fs";
import { mkdir, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { cannotWrite, realPathOf, STANDARD_STREAM } from "./destinations.js";
import { statOf } from "./stat.js";

export interface Output {
  path: string;
  chunks: Iterable<string | Uint8Array>;
}

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

async function attempt(path: string, write: () => Promise<unknown>): Promise<void> {
  try {
    await write();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    // A reader that has seen enough, such as `head`, closes the pipe. That is no failure.
    if (code !== "EPIPE") throw syscall ? cannotWrite(path, error) : error;
  }
}

async function writeToStandardOutput(chunks: Output["chunks"]): Promise<void> {
  for (const chunk of chunks) {
    await new Promise<void>((done, fail) =>
      process.stdout.write(chunk, (error) => (error ? fail(error) : done())),
    );
  }
}

export function print(text: string): Promise<void> {
  return writeOutputs([{ path: STANDARD_STREAM, chunks: [text.endsWith("\n") ? text : `${text}\n`] }]);
}

/** Writes each file beside its place, and moves them all there once every one is whole. */
async function replaceFiles(outputs: Output[]): Promise<void> {
  const staged = outputs.map((output) => {
    const finalPath = realPathOf(output.path);
    return {
      ...output,
      finalPath,
      partPath: join(dirname(finalPath), `.bufferfit-${crypto.randomUUID()}.part`),
    };
  });
  const removeParts = (): void => staged.forEach(({ partPath }) => statOf(partPath) && rmSync(partPath));
  const onSignal = (signal: NodeJS.Signals): void => {
    removeParts();
    process.kill(process.pid, signal);
  };
  for (const signal of ENDING_SIGNALS) process.once(signal, onSignal);
  try {
    for (const { path, chunks, finalPath, partPath } of staged) {
      await attempt(path, async () => {
        await mkdir(dirname(finalPath), { recursive: true });
        await pipeline(chunks, createWriteStream(partPath, { mode: statOf(finalPath)?.mode, flush: true }));
      });
    }
    for (const { path, finalPath, partPath } of staged)
      await attempt(path, () => rename(partPath, finalPath));
  } finally {
    removeParts();
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
  }
}

/** Files are written whole or not at all. Standard output, a pipe or a device is written as it comes. */
export async function writeOutputs(outputs: Output[]): Promise<void> {
  const streams = outputs.filter(({ path }) => path === STANDARD_STREAM || statOf(path)?.isFile() === false);
  await replaceFiles(outputs.filter((output) => !streams.includes(output)));
  for (const { path, chunks } of streams) {
    await attempt(path, () =>
      path === STANDARD_STREAM ? writeToStandardOutput(chunks) : pipeline(chunks, createWriteStream(path)),
    );
  }
}
