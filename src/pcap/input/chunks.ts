import type { Chunks } from "./sources.js";

/** The first `bytes` of a stream, or all of a shorter one, and the whole stream again. */
export async function peek(chunks: Chunks, bytes: number): Promise<[head: Buffer, whole: Chunks]> {
  let head = Buffer.alloc(0);
  while (head.length < bytes) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): Chunks {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return [head, whole()];
}

/**
 * Copies of a stream's bytes in pieces of at most `maxBytes`, which bounds what one step of a decompressor can give.
 * The pieces start small, so that damage early in a file, or a look at its start, costs little.
 */
export async function* pieces(chunks: Chunks, maxBytes: number): Chunks {
  let pieceBytes = 256;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; pieceBytes = Math.min(maxBytes, 2 * pieceBytes)) {
      const piece = Buffer.from(chunk.subarray(at, at + pieceBytes));
      at += piece.length;
      yield piece;
    }
  }
}
