import { ZSTDDecoder } from "zstddec/stream";
import { type Chunks, WORD_BYTES } from "../../../base/bytes.js";
import { pieces, withTrailerApart } from "../chunks.js";
import { cutShort, failedChecksum, invalidData, UnsupportedError } from "./fault.js";

/** libzstd, as the package builds it. */
interface Library {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** 0 at the end of a frame, and a negated `ErrorCode` on failure. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** From zstd_errors.h. */
const enum ErrorCode {
  WINDOW_TOO_LARGE = 16,
  WRONG_CHECKSUM = 22,
  WRONG_DICTIONARY = 32,
  OUT_OF_MEMORY = 64,
}

/** The words of a `ZSTD_inBuffer`, and then of a `ZSTD_outBuffer`. */
const enum Word {
  INPUT_USED = 2,
  OUTPUT = 3,
  OUTPUT_SIZE = 4,
  OUTPUT_USED = 5,
  COUNT = 6,
}

/** The size of a block: RFC 8878 §3.1.1.2.4. */
const BUFFER_BYTES = 1 << 17;
const CHECKSUM_BYTES = 4;

let library: Promise<Library> | undefined;

/** The package loads its library once, and shows it only to `_init`. */
function loadLibrary(): Promise<Library> {
  return (library ??= new Promise((resolve, reject) => {
    const loader = new ZSTDDecoder();
    const init = loader._init;
    loader._init = (result) => {
      init(result);
      resolve(result.instance.exports as unknown as Library);
    };
    loader.init().catch(reject);
  }));
}

function errorFor(code: number): Error {
  if (code === ErrorCode.WINDOW_TOO_LARGE)
    return new UnsupportedError("zstd with a window above 128 MiB", "zstd -dc --long=31 FILE");
  if (code === ErrorCode.OUT_OF_MEMORY)
    return new UnsupportedError("one of too many zstd files with large windows", "zstd -dc FILE");
  if (code === ErrorCode.WRONG_DICTIONARY)
    return new UnsupportedError("zstd with a separate dictionary", "zstd -dc -D DICTIONARY FILE");
  return code === ErrorCode.WRONG_CHECKSUM ? failedChecksum("zstd") : invalidData("zstd");
}

export async function* decompress(input: Chunks): Chunks {
  const zstd = await loadLibrary();
  const context = zstd.ZSTD_createDCtx();
  const wordsAt = zstd.malloc(4 * Word.COUNT + 2 * BUFFER_BYTES + WORD_BYTES);
  const inputAt = wordsAt + 4 * Word.COUNT;
  // The memory moves when it grows, so a view of it does not outlast a call.
  const words = (): Uint32Array => new Uint32Array(zstd.memory.buffer, wordsAt, Word.COUNT);
  // The output is copied out, since another file's decoder may make the memory move before it is used.
  const own = new Uint8Array(BUFFER_BYTES);
  let room: Uint8Array = own;
  let status = 0;
  try {
    for await (const piece of withTrailerApart(pieces(input, BUFFER_BYTES), CHECKSUM_BYTES)) {
      new Uint8Array(zstd.memory.buffer).set(piece, inputAt);
      words().set([inputAt, piece.length, 0]);
      do {
        const outputAt = inputAt + BUFFER_BYTES + (room.byteOffset % WORD_BYTES);
        words().set([outputAt, Math.min(room.length, BUFFER_BYTES), 0], Word.OUTPUT);
        status = zstd.ZSTD_decompressStream(context, wordsAt + 4 * Word.OUTPUT, wordsAt);
        if (status < 0) throw errorFor(-status);
        const bytes = words()[Word.OUTPUT_USED];
        room.set(new Uint8Array(zstd.memory.buffer, outputAt, bytes));
        room = (yield room.subarray(0, bytes)) ?? own;
      } while (
        words()[Word.INPUT_USED] < piece.length ||
        (status !== 0 && words()[Word.OUTPUT_USED] === words()[Word.OUTPUT_SIZE])
      );
    }
    if (status !== 0) throw cutShort("zstd");
  } finally {
    zstd.ZSTD_freeDCtx(context);
    zstd.free(wordsAt);
  }
}
